// Groups a file's settings into entries. A keyword that starts one ends the last, so semicolons may be missing.
import { suggestion } from '../../document/spelling.js';
import { Entry } from './entry.js';
import { ALL_KINDS, belongsTo, isKind, keywordOf } from './keywords.js';
import { END, readSettings, type Setting } from './lines.js';
import type { Report } from './report.js';

export const MAX_BYTES = 1024 * 1024;
const MAX_SETTINGS = 20_000;

/** Throws an `ImportError`. */
export function parseEntries(bytes: Buffer, report: Report): Entry[] {
  if (bytes.length > MAX_BYTES) report.fail(undefined, 'it is larger than 1 MB');
  const settings = readSettings(bytes, report);
  if (settings.length > MAX_SETTINGS) report.fail(undefined, `it has more than ${MAX_SETTINGS} settings`);
  const entries: Entry[] = [];
  let open: Entry | undefined;
  for (const [index, setting] of settings.entries()) {
    if (setting === END) open = undefined;
    else if (open && !startsEntry(setting.key, open, settings.slice(index + 1, index + 3))) open.settings.push(setting);
    else {
      checkHead(setting, report);
      open = new Entry(setting, report);
      entries.push(open);
    }
  }
  if (!entries.some(({ kind }) => isKind(kind)))
    report.fail(entries[0]?.head ?? { line: 1, column: 1 }, 'the file has no entry, such as NodeName or AppName');
  return entries;
}

/** In a node, keywords such as RecoService refer to an entry, unless that entry's own keywords follow. */
function startsEntry(key: string, open: Entry, following: readonly (Setting | typeof END)[]): boolean {
  if (!isKind(key)) return false;
  if (!belongsTo(open.kind, key)) return true;
  const next = following.find((one) => one === END || one.key !== 'Enabled');
  return next !== undefined && next !== END && belongsTo(key, next.key);
}

/** A kind of entry that the manual does not have is let through, to be listed. */
function checkHead(setting: Setting, report: Report): void {
  const { key, value } = setting;
  if (isKind(key)) {
    if (value === '') report.fail(setting, `${key} needs a name`);
    return;
  }
  if (keywordOf(key)) {
    const owner = ALL_KINDS.find((kind) => belongsTo(kind, key));
    report.fail(setting, `${key} is outside any entry; start one above it, as with ${owner}=, or remove a stray ";"`);
  }
  const meant = suggestion(key, ALL_KINDS);
  if (meant) report.fail(setting, `${key} starts no entry${meant}`);
}
