// A library on disk: LOCALE/CATEGORY/transcripts.csv, with the audio beside it. Every later release must open this.
import { readdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { codeOf, fileProblem, UserError } from '../../runtime/errors.js';
import { type Row, readText } from './sheet.js';

export const FORMAT = 1;
export const FORMAT_FILE = 'format.txt';
export const TRANSCRIPTS = 'transcripts.csv';
/** With the text last, a comma in it that is not quoted is noticed. */
export const COLUMNS = ['file', 'tags', 'text'];
export const LOCALE = /^[a-z]{2,3}([-_][a-z\d]{1,8})*$/i;
export const CATEGORY = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]*$/u;

/** The best first, for a name that exists in several formats. */
const EXTENSIONS = ['wav', 'au', 'ulaw', 'ul', 'mulaw', 'pcmu', 'alaw', 'al', 'pcma', 'mp3'];
export const AUDIO = new RegExp(`\\.(${EXTENSIONS.join('|')})$`, 'i');

export interface Transcript {
  /** From the category's folder, with forward slashes. It may lack its extension. */
  readonly file: string;
  /** Empty for a sound that is only played by name. */
  readonly text: string;
  readonly tags: readonly string[];
}

export interface Recording extends Transcript {
  /** As their folders are named. */
  readonly locale: string;
  readonly category: string;
  /** Of the audio. Nothing if that is missing. */
  readonly path?: string;
}

export type PlayableRecording = Required<Recording>;

/** What tells recordings apart: neither case nor the audio's format does. */
export function nameOf(file: string): string {
  return folded(file).replace(AUDIO, '');
}

/** Throws a `UserError`. */
export function transcriptOf({ place, cells: { file: written = '', text = '', tags = '' } }: Row): Transcript {
  const file = posix.normalize(written.replaceAll('\\', '/'));
  if (!written) throw new UserError(`${place}: the row names no file`);
  if (/^(\/|\.\.?(\/|$)|[a-z]:)|\p{Cc}/iu.test(file))
    throw new UserError(`${place}: "${written}" must be a path within the folder of the transcripts`);
  return { file, text, tags: [...new Set(tags.toLowerCase().match(/[^\s,;]+/g))].sort() };
}

/** The names in a folder, sorted, without hidden ones. Throws a `UserError`. */
export async function namesIn(folder: string, only?: 'folders'): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    const absent = ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');
    throw new UserError(`${folder}: ${absent ? 'there is no such folder' : fileProblem(error)}`);
  });
  const wanted = entries.filter((entry) => !entry.name.startsWith('.') && !(only && entry.isFile()));
  return wanted.map(({ name }) => name).sort();
}

/** The name as the folder spells it. */
export function spellingIn(names: readonly string[], name: string): string | undefined {
  return names.includes(name) ? name : names.find((one) => folded(one) === folded(name));
}

/** A library without the file is in the first format. Throws a `UserError`. */
export async function checkFormat(library: string): Promise<void> {
  const name = spellingIn(await namesIn(library), FORMAT_FILE);
  if (!name) return;
  const path = join(library, name);
  const format = (await readText(path)).trim();
  if (!/^[1-9]\d*$/.test(format))
    throw new UserError(`${path}: it must hold the number of the format, such as ${FORMAT}`);
  if (Number(format) > FORMAT)
    throw new UserError(
      `${path}: the library is in format ${format}, and this release reads up to ${FORMAT}; upgrade Tipring`,
    );
}

/** Finds audio in a folder as Windows would, whatever its case, and lists each subfolder once. */
export class AudioFolder {
  readonly #listings = new Map<string, Map<string, string>>();

  constructor(readonly path: string) {}

  /** The file as the disk spells it. */
  async find(file: string): Promise<string | undefined> {
    const slash = file.lastIndexOf('/');
    const folder = slash < 0 ? '' : await this.#spelling(file.slice(0, slash));
    if (folder === undefined) return undefined;
    const [listing, name] = [await this.#listing(folder), file.slice(slash + 1)];
    const candidates = AUDIO.test(name) ? [name] : EXTENSIONS.map((extension) => `${name}.${extension}`);
    const found = candidates.map((one) => listing.get(one) ?? listing.get(folded(one))).find(Boolean);
    return found && posix.join(folder, found);
  }

  /** Why `find` gave nothing. */
  static absence(file: string): string {
    return AUDIO.test(file) ? `"${file}" is missing` : `there is no WAV, AU, MP3 or G.711 audio for "${file}"`;
  }

  async #spelling(subfolder: string): Promise<string | undefined> {
    let spelled = '';
    for (const name of subfolder.split('/')) {
      const listing = await this.#listing(spelled);
      const found = listing.get(name) ?? listing.get(folded(name));
      if (!found) return undefined;
      spelled = posix.join(spelled, found);
    }
    return spelled;
  }

  async #listing(subfolder: string): Promise<Map<string, string>> {
    let listing = this.#listings.get(subfolder);
    if (!listing) {
      // What cannot be listed has no audio, and each of its rows says so.
      const names = await namesIn(join(this.path, subfolder)).catch((): string[] => []);
      listing = new Map([folded, String].flatMap((form) => names.map((name) => [form(name), name] as const)));
      this.#listings.set(subfolder, listing);
    }
    return listing;
  }
}

function folded(name: string): string {
  return name.normalize('NFC').toLowerCase();
}
