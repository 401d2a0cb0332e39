// Shows what nodes say, without letting it steer the terminal.
import { printable } from '../runtime/log.js';

const SPANS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
] as const;

/** A row's last cell may run on, and widens no column. */
export function printTable(rows: readonly (readonly (string | number)[])[]): void {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of cells)
    for (const [column, { length }] of row.slice(0, -1).entries())
      widths[column] = Math.max(widths[column] ?? 0, length);
  for (const row of cells)
    console.log(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** JSON itself leaves the upper control characters as they are. */
export function printJson(value: unknown): void {
  console.log(JSON.stringify(value).replace(/\p{Cc}/gu, (character) => `\\u00${character.charCodeAt(0).toString(16)}`));
}

/** Such as `45s` or `3h`. */
export function briefly(seconds: number): string {
  const [unit, size] = SPANS.find(([, size]) => seconds >= 2 * size) ?? ['s', 1];
  return `${Math.floor(seconds / size)}${unit}`;
}
