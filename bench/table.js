import { cpus } from 'node:os';

export const MACHINE = `${cpus().length} × ${cpus()[0].model}`;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const verdict = (met) => (met ? 'met' : 'MISSED');
/** Rounds down, so that only all is 100%. */
export const percent = (share) => `${Math.floor(share * 10_000 + 1e-6) / 100}%`;

/** Prints a Markdown table, and gives it. A row that says MISSED makes the run fail. */
export function printTable(heads, rows) {
  const widths = heads.map((head, column) => Math.max(head.length, ...rows.map((row) => String(row[column]).length)));
  const line = (cells) => `| ${cells.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  const table = [line(heads), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line), ''].join('\n');
  console.log(table);
  if (rows.some((row) => row.includes('MISSED'))) process.exitCode = 1;
  return table;
}
