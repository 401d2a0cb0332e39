import { writeFile } from 'node:fs/promises';
import { dirname, relative, sep } from 'node:path';
import { codeOf, messageOf, UserError } from '../../runtime/errors.js';
import type { Recording } from './layout.js';
import { formatSheet } from './sheet.js';

const COLUMNS = ['locale', 'category', 'file', 'audio', 'tags', 'text'];

/** Writes one spreadsheet that an import takes back. Its `audio` column leads from it to each file. Throws a `UserError`. */
export async function exportRecordings(
  recordings: readonly Recording[],
  sheet: string,
  replace = false,
): Promise<void> {
  const rows = recordings.map(({ path, tags, ...cells }) => ({
    ...cells,
    tags: tags.join(' '),
    audio: path && relative(dirname(sheet), path).replaceAll(sep, '/'),
  }));
  await writeFile(sheet, formatSheet(COLUMNS, rows), { flag: replace ? 'w' : 'wx' }).catch((error) => {
    const problem = codeOf(error) === 'EEXIST' ? 'it exists; use --replace to write over it' : messageOf(error);
    throw new UserError(`${sheet}: ${problem}`);
  });
}
