import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import {
  AUDIO,
  AudioFolder,
  COLUMNS,
  nameOf,
  namesIn,
  type PlayableRecording,
  spellingIn,
  TRANSCRIPTS,
  transcriptOf,
} from './layout.js';
import { type Cells, formatSheet, type Row, readSheet } from './sheet.js';

export type Change = 'added' | 'replaced' | 'unchanged';

/** The changes that an import would make to one category. Nothing is written until `save`. */
export class CategoryDraft {
  readonly #audio: AudioFolder;
  readonly #sheet: string;
  /** Whole rows, so that the columns that people have added stay. */
  readonly #rows: Cells[];
  readonly #existing: Map<string, { row: Row; index: number }>;
  readonly #copies: [from: string, to: string][] = [];
  #changed = false;

  private constructor(sheet: string, rows: readonly Row[]) {
    this.#audio = new AudioFolder(dirname(sheet));
    this.#sheet = sheet;
    this.#rows = rows.map(({ cells }) => cells);
    // Of a name that is listed twice, the first counts.
    this.#existing = new Map(
      rows.map((row, index) => [nameOf(transcriptOf(row).file), { row, index }] as const).reverse(),
    );
  }

  /** Throws a `UserError` if its transcripts cannot be read, since saving would lose them. */
  static async open(folder: string): Promise<CategoryDraft> {
    const name = existsSync(folder) ? spellingIn(await namesIn(folder), TRANSCRIPTS) : undefined;
    const sheet = join(folder, name ?? TRANSCRIPTS);
    return new CategoryDraft(sheet, name ? await readSheet(sheet) : []);
  }

  /** Audio that no row lists is someone's recording too, so writing over it counts as replacing. */
  async put({ file: given, text, tags, path }: PlayableRecording): Promise<Change> {
    const existing = this.#existing.get(nameOf(given));
    const old = existing && transcriptOf(existing.row);
    const wanted = withExtensionOf(path, given);
    const [listed, inTheWay] = [old && (await this.#audio.find(old.file)), await this.#audio.find(wanted)];
    const differs = async (file?: string): Promise<boolean> =>
      file !== undefined && !(await readFile(join(this.#audio.path, file))).equals(await readFile(path));
    const otherAudio = (await differs(listed)) || (inTheWay !== listed && (await differs(inTheWay)));
    const otherText = old !== undefined && (old.text !== text || old.tags.join() !== tags.join());
    if (listed && !otherAudio && !otherText) return 'unchanged';

    const file = inTheWay ?? wanted;
    if (otherAudio || !inTheWay) this.#copies.push([path, join(this.#audio.path, file)]);
    this.#rows[existing?.index ?? this.#rows.length] = { ...existing?.row.cells, file, tags: tags.join(' '), text };
    this.#changed = true;
    return otherAudio || otherText ? 'replaced' : 'added';
  }

  /** The audio goes first, so that no row ever names a file that is not yet there. */
  async save(): Promise<void> {
    if (!this.#changed) return;
    for (const [from, to] of this.#copies) await writeWhole(to, (partial) => copyFile(from, partial));
    await writeWhole(this.#sheet, (partial) => writeFile(partial, formatSheet(COLUMNS, this.#rows)));
  }
}

/** The extension says what raw audio is, so it follows the audio. */
function withExtensionOf(audio: string, file: string): string {
  return file.replace(AUDIO, '') + extname(audio);
}

/** A gateway that reads the file meanwhile gets the old one or the new one. */
async function writeWhole(path: string, write: (partial: string) => Promise<void>): Promise<void> {
  const partial = join(dirname(path), `.${basename(path)}.partial`);
  await mkdir(dirname(path), { recursive: true });
  await write(partial);
  await rename(partial, path);
}
