// What can be imported: a spreadsheet, or a folder of Asterisk's sounds.
import { stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { fileProblem, UserError } from '../../runtime/errors.js';
import {
  AudioFolder,
  CATEGORY,
  LOCALE,
  namesIn,
  type Recording,
  spellingIn,
  TRANSCRIPTS,
  transcriptOf,
} from './layout.js';
import { type Row, readSheet, readText } from './sheet.js';
import { SPELLED } from './units.js';

const DEFAULT_CATEGORY = 'general';
const ASTERISK_LIST = /^(core|extra)-sounds-.+\.txt(\.gz)?$/i;
/** Its lists describe tones and silences in brackets, where they have no words. */
const ASTERISK_NOTE = /\[.*?\]|<.*?>|^\(.*\)$|\(note:.*?\)/gi;

export interface SourceOptions {
  /** For rows that name none. */
  readonly locale?: string;
  readonly category?: string;
  /** The transcripts for a folder, where they are not in it. */
  readonly transcripts?: string;
  readonly encoding?: string;
}

export interface Incoming extends Recording {
  /** `file:line` of its transcript. */
  readonly place: string;
}

/** Throws a `UserError`. */
export async function readSource(source: string, options: SourceOptions): Promise<Incoming[]> {
  const status = await stat(source).catch((error) => {
    throw new UserError(`${source}: ${fileProblem(error)}`);
  });
  if (!status.isDirectory() && options.transcripts)
    throw new UserError(`${source}: with --transcripts, name the audio's folder`);
  const folder = status.isDirectory() ? source : dirname(source);
  const lists = status.isDirectory() ? await listsFor(folder, options) : [source];
  // Debian's folders are named like en_US_f_Allison.
  const locale = options.locale ?? /^[a-z]{2}_[A-Z]{2}(?=_|$)/.exec(basename(resolve(folder)))?.[0].replace('_', '-');
  const folders = new Map<string, AudioFolder>();
  const incoming: Incoming[] = [];
  for (const list of lists) {
    for (const row of await readRows(list, options.encoding)) {
      const transcript = transcriptOf(row);
      const elsewhere = row.cells.audio && resolve(folder, row.cells.audio.replaceAll('\\', '/'));
      const within = elsewhere ? dirname(elsewhere) : folder;
      const audio = folders.get(within) ?? new AudioFolder(within);
      folders.set(within, audio);
      const found = await audio.find(elsewhere ? basename(elsewhere) : transcript.file);
      const home = homeOf(row, { ...options, locale });
      incoming.push({ ...home, ...transcript, place: row.place, path: found && join(within, found) });
    }
  }
  return incoming;
}

async function listsFor(folder: string, { transcripts }: SourceOptions): Promise<string[]> {
  if (transcripts) return [transcripts];
  const names = await namesIn(folder);
  const sheet = spellingIn(names, TRANSCRIPTS);
  const lists = sheet ? [sheet] : names.filter((name) => ASTERISK_LIST.test(name));
  if (lists.length > 0) return lists.map((name) => join(folder, name));
  throw new UserError(
    `${folder}: it has no ${TRANSCRIPTS} or core-sounds-*.txt; name one with --transcripts (Debian keeps Asterisk's in /usr/share/doc/asterisk-core-sounds-*)`,
  );
}

async function readRows(path: string, encoding?: string): Promise<Row[]> {
  if (!/\.txt(\.gz)?$/i.test(path)) return readSheet(path, encoding);
  const lines = (await readText(path, encoding)).split('\n').map((line) => line.trim());
  const isContent = (line: string): boolean => line !== '' && !line.startsWith(';');
  // Excel's "Unicode text" is a .txt file too.
  if (!/^[^\s:]+\s*:/.test(lines.find(isContent) ?? '')) return readSheet(path, encoding);
  return lines.flatMap((line, index) => (isContent(line) ? asteriskRow(line, `${path}:${index + 1}`) : []));
}

function asteriskRow(line: string, place: string): Row {
  const [, file, written] = /^([^\s:]+)\s*:\s*(.*)$/.exec(line) ?? [];
  if (file === undefined || written === undefined) throw new UserError(`${place}: expected "name: text"`);
  // The English list misspells this fragment, and no number would find it.
  const text = written
    .replace(ASTERISK_NOTE, '')
    .replace(/^fourtieth$/, 'fortieth')
    .trim();
  return { place, cells: { file, text, tags: /^letters\/[a-z]$/.test(file) ? SPELLED : '' } };
}

function homeOf({ place, cells }: Row, options: SourceOptions): Pick<Recording, 'locale' | 'category'> {
  const [locale, category] = [cells.locale || options.locale, cells.category || options.category || DEFAULT_CATEGORY];
  if (!locale) throw new UserError(`${place}: it names no locale; give one with --locale`);
  if (!LOCALE.test(locale)) throw new UserError(`${place}: "${locale}" is not a locale such as en-GB`);
  if (!CATEGORY.test(category))
    throw new UserError(`${place}: the category "${category}" may have only letters, digits, dashes and underscores`);
  return { locale, category };
}
