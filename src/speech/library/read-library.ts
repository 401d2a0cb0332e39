// Reads a library's transcripts and the names of its files. No audio is opened.
import { join } from 'node:path';
import { UserError } from '../../runtime/errors.js';
import {
  AudioFolder,
  CATEGORY,
  checkFormat,
  LOCALE,
  nameOf,
  namesIn,
  type Recording,
  spellingIn,
  TRANSCRIPTS,
  transcriptOf,
} from './layout.js';
import { readSheet } from './sheet.js';

export interface Contents {
  /** By locale and category, and then in the order of the transcripts. */
  readonly recordings: Recording[];
  /** Rows, transcripts and folders that could not be read, and are left out. */
  readonly faults: string[];
  /** Recordings without audio, and folders that are no part of the library. */
  readonly warnings: string[];
}

/** Throws a `UserError` only if nothing of the library can be read. */
export async function readLibrary(folder: string): Promise<Contents> {
  await checkFormat(folder);
  const contents: Contents = { recordings: [], faults: [], warnings: [] };
  for (const locale of await namesIn(folder, 'folders')) {
    if (LOCALE.test(locale)) await noteFault(contents, () => readLocale(folder, locale, contents));
    else
      contents.warnings.push(`${join(folder, locale)}: it is not named for a locale such as en-GB, so it is not used`);
  }
  if (contents.recordings.length + contents.faults.length === 0)
    contents.warnings.push(`${folder}: it has no recordings; they are listed in LOCALE/CATEGORY/${TRANSCRIPTS}`);
  return contents;
}

async function readLocale(library: string, locale: string, contents: Contents): Promise<void> {
  const folder = join(library, locale);
  const stray = spellingIn(await namesIn(folder), TRANSCRIPTS);
  if (stray) contents.faults.push(`${join(folder, stray)}: move it and its audio into a folder for their category`);
  for (const category of await namesIn(folder, 'folders'))
    await noteFault(contents, () => readCategory(join(folder, category), { locale, category }, contents));
}

async function readCategory(
  folder: string,
  home: Pick<Recording, 'locale' | 'category'>,
  contents: Contents,
): Promise<void> {
  const sheet = spellingIn(await namesIn(folder), TRANSCRIPTS);
  if (!sheet) return void contents.warnings.push(`${folder}: it has no ${TRANSCRIPTS}, so it is not used`);
  if (!CATEGORY.test(home.category))
    throw new UserError(`${folder}: a category's name may have only letters, digits, dashes and underscores`);
  const audio = new AudioFolder(folder);
  const names = new Set<string>();
  for (const row of await readSheet(join(folder, sheet))) {
    await noteFault(contents, async () => {
      const transcript = transcriptOf(row);
      if (names.has(nameOf(transcript.file))) throw new UserError(`${row.place}: "${transcript.file}" is listed twice`);
      names.add(nameOf(transcript.file));
      const file = await audio.find(transcript.file);
      if (!file) contents.warnings.push(`${row.place}: ${AudioFolder.absence(transcript.file)}`);
      contents.recordings.push({
        ...home,
        ...transcript,
        file: file ?? transcript.file,
        path: file && join(folder, file),
      });
    });
  }
}

async function noteFault({ faults }: Contents, read: () => Promise<void>): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    faults.push(error.message);
  }
}
