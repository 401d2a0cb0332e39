// Reads a data folder with none of the product's code.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export const SAMPLE = readFileSync(new URL('../ops/records/format-1.jsonl', import.meta.url), 'utf8');

export function recordLines(folder) {
  const names = existsSync(`${folder}/records`) ? readdirSync(`${folder}/records`).sort() : [];
  return names.flatMap((name) => readFileSync(`${folder}/records/${name}`, 'utf8').split('\n').filter(Boolean));
}

export const recordsOf = (folder) => recordLines(folder).map((line) => JSON.parse(line));

/** As much as the header declares. */
export function sidesOf(file) {
  const length = file.readUInt32LE(40) / 4;
  const side = (offset) => Int16Array.from({ length }, (_, index) => file.readInt16LE(44 + 4 * index + offset));
  return { left: side(0), right: side(2) };
}

/** For what another thread or process does to files, which gives no event. */
export async function eventually(condition) {
  while (!(await condition())) await sleep(20);
}
