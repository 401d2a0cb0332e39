// The forms in which records are listed.
import { stringify } from 'csv-stringify/sync';
import { printable } from '../../runtime/log.js';
import { type CallRecord, lineOf } from './record.js';

const COLUMNS: readonly (keyof CallRecord)[] = [
  ...(['id', 'callId', 'direction', 'from', 'to', 'trunk', 'application', 'startedAt', 'answeredAt'] as const),
  ...(['endedAt', 'duration', 'endedBy', 'reason', 'status', 'codec', 'packetsReceived', 'packetsLost'] as const),
  ...(['jitter', 'recording'] as const),
];
/** What a spreadsheet would take for a formula, or for a number whose first zero or last digits it can drop. */
const NOT_TEXT = /^(\s*[=+\-@＝＋－＠]|[\t\r\n']|0\d+$|\d{12,}$)/;
const WIDTHS = [19, 3, 16, 16, 8, 36];
const BATCH = 32 * 1024;

const csvRow = (cells: readonly unknown[]): string =>
  stringify([cells], {
    record_delimiter: 'windows',
    // Some spreadsheets also split at a semicolon or a tab.
    quoted_match: /[;\t\r\n]/,
    cast: {
      string: (text) => (NOT_TEXT.test(text) ? `'${text}` : text).replace(/(?<=[;\t\r\n])(?=[ "]*[=+\-@])/g, "'"),
    },
  });

const tableRow = (cells: readonly string[]): string =>
  `${cells.map((cell, index) => printable(cell).padEnd(WIDTHS[index] ?? 0)).join('  ')}\n`;

export const LISTINGS = {
  table: {
    head: tableRow(['STARTED (UTC)', 'WAY', 'FROM', 'TO', 'SECONDS', 'ID', 'ENDING']),
    row: ({ startedAt, direction, from, to, answeredAt, duration, id, endedBy, reason }: CallRecord) =>
      tableRow([
        startedAt.slice(0, 19).replace('T', ' '),
        direction === 'inbound' ? 'in' : 'out',
        from,
        to,
        answeredAt ? Number(duration).toFixed(1) : '-',
        id,
        `${endedBy}: ${reason}`,
      ]),
  },
  jsonl: { head: '', row: lineOf },
  csv: { head: csvRow(COLUMNS), row: (record: CallRecord) => csvRow(COLUMNS.map((column) => record[column])) },
};

export type Listing = keyof typeof LISTINGS;

export async function* list(records: AsyncIterable<CallRecord>, listing: Listing): AsyncGenerator<string> {
  const { head, row } = LISTINGS[listing];
  let text = head;
  for await (const record of records) {
    text += row(record);
    if (text.length < BATCH) continue;
    yield text;
    text = '';
  }
  yield text;
}
