// Transcripts as CSV: read as spreadsheets save it, and written so that they open it safely.
import { readFile, stat } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { CsvError, type Info, parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { DocumentError } from '../../document/position.js';
import { decodeText } from '../../document/text.js';
import { fileProblem, UserError } from '../../runtime/errors.js';

const MAX_BYTES = 32 * 1024 * 1024;
const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be, below a title or Excel's `sep=` line. */
const MAX_TITLE_LINES = 10;
/** A spreadsheet would take these for a formula, or rewrite them as a number or a date. An apostrophe prevents that. */
const NOT_TAKEN_AS_TEXT = /^'*(?:[=+\-@]|(?![1-9]\d{0,8}$|0$)[$£€.]?\d[\d.,:/%e-]*$)/i;

/** By the lower-case names of their columns. */
export type Cells = Readonly<Record<string, string | undefined>>;

export interface Row {
  /** `file:line`, for messages. */
  readonly place: string;
  readonly cells: Cells;
}

/** Without an `encoding`, the file is UTF-8 or UTF-16. Throws a `UserError`. */
export async function readText(path: string, encoding?: string): Promise<string> {
  try {
    const status = await stat(path);
    if (!status.isFile()) throw new Error('it is not a file');
    if (status.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024 / 1024} MB`);
    const stored = await readFile(path);
    const bytes = /\.gz$/i.test(path) ? gunzipSync(stored, { maxOutputLength: MAX_BYTES }) : stored;
    if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4))) throw new Error('it is a workbook; save it as CSV');
    return decodeText({ url: pathToFileURL(path), bytes, charset: encoding }).replace(/\r*\n|\r/g, '\n');
  } catch (error) {
    if (!(error instanceof DocumentError)) throw new UserError(`${path}: ${fileProblem(error)}`);
    const problem = error.problem.replace('declare its encoding', 'import it with an --encoding such as windows-1252');
    throw new UserError(`${path}:${error.position.line}: ${problem}`);
  }
}

/** The rows that are not empty. Throws a `UserError`. */
export async function readSheet(path: string, encoding?: string): Promise<Row[]> {
  const lines = (await readText(path, encoding)).split('\n');
  const { top, delimiter } = findHeader(lines, path);
  const [header, ...records] = parseRecords(lines.slice(top).join('\n'), delimiter, (line) => `${path}:${top + line}`);
  const columns = header?.values.map((name) => name.toLowerCase()) ?? [];
  const repeated = columns.find((name, index) => name && columns.indexOf(name) < index);
  if (repeated) throw new UserError(`${header?.place}: there are two columns "${repeated}"`);
  return records
    .filter(({ values }) => values.some(Boolean))
    .map(({ place, values }) => {
      if (values.some((value, index) => value && !columns[index]))
        throw new UserError(`${place}: a cell has no heading; put text that has a "${delimiter}" in double quotes`);
      const cells = columns.map((name, index) => [name, unguarded(values[index] ?? '')]);
      return { place, cells: Object.fromEntries(cells.filter(([name]) => name)) };
    });
}

/** Any other columns that the rows have come after `columns`. The byte-order mark tells Excel that this is UTF-8. */
export function formatSheet(columns: readonly string[], rows: readonly Cells[]): string {
  const all = [...new Set([...columns, ...rows.flatMap(Object.keys)])];
  const records = [all, ...rows.map((cells) => all.map((name) => cells[name] ?? ''))];
  return stringify(
    records.map((record) => record.map(guarded)),
    // Where the list separator is another, a spreadsheet would start a new cell at one that is not quoted.
    { bom: true, record_delimiter: 'windows', quoted_match: /[;\t\n]/ },
  );
}

function findHeader(lines: readonly string[], path: string): { top: number; delimiter: string } {
  for (const [top, line] of lines.slice(0, MAX_TITLE_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const names = line.split(delimiter).map((name) => name.replaceAll('"', '').trim().toLowerCase());
      if (names.includes('file') && names.includes('text')) return { top, delimiter };
    }
  }
  throw new UserError(`${path}:1: the first row must name the columns, with "file" and "text" among them`);
}

function parseRecords(
  text: string,
  delimiter: string,
  placeOf: (line: number) => string,
): { place: string; values: string[] }[] {
  const records: { place: string; values: string[] }[] = [];
  let line = 1;
  const collect = (record: string[], { lines }: Pick<Info, 'lines'>): null => {
    records.push({ place: placeOf(line), values: record.map((value) => value.trim()) });
    line = lines + 1;
    return null;
  };
  try {
    parse(text, {
      delimiter,
      ltrim: delimiter !== '\t',
      relax_column_count: true,
      relax_quotes: true,
      on_record: collect,
    });
    return records;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const problem = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a double quote is not closed' : error.message;
    throw new UserError(`${placeOf(line)}: ${problem}`);
  }
}

function guarded(value: string): string {
  return NOT_TAKEN_AS_TEXT.test(value) ? `'${value}` : value;
}

function unguarded(value: string): string {
  return value.startsWith("'") && NOT_TAKEN_AS_TEXT.test(value) ? value.slice(1) : value;
}
