import { writeFile } from 'node:fs/promises';
import { dirname, relative, sep } from 'node:path';
import { codeOf, messageOf, UserError } from '../../runtime/errors.js';
import type { Recording } from './layout.js';
import { formatSheet } from './sheet.js';

const COLUMNS = ['locale', 'category', 'file', 'audio', 'tags', 'text'];
const PROBLEMS: Record<string, string> = {
  EEXIST: 'it exists; use --replace to write over it',
  ENOENT: 'its folder does not exist',
};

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
    throw new UserError(`${sheet}: ${PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  });
}
