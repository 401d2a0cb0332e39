// Where things are in a data folder. Names are made of dates and our own ids, and never of a caller's text.
import { mkdirSync, openSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../runtime/errors.js';

export const RECORDS = 'records';
export const RECORDINGS = 'recordings';
/** Holds a file for each call and each recording under way, from which the next start mends what a crash left. */
export const LIVE = 'live';
export const DAY = 86_400_000;
export const FILE_MODE = 0o640;
export const FOLDER_MODE = 0o750;

const DATE = String.raw`\d{4}-\d\d-\d\d`;
const ID = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;
export const NAMES = {
  records: new RegExp(String.raw`^${DATE}\.jsonl$`),
  day: new RegExp(`^${DATE}$`),
  recording: new RegExp(String.raw`^${ID}\.wav$`),
  note: new RegExp(String.raw`^${ID}\.call$`),
  marker: new RegExp(String.raw`^(${DATE})-(${ID})\.recording$`),
};

/** Of an ISO time, or of a name that starts with a date. */
export const dayOf = (time: string): string => time.slice(0, 10);

// These are from the data folder.
export const recordsPath = (day: string): string => `${RECORDS}/${day}.jsonl`;
export const recordingPath = (day: string, id: string): string => `${RECORDINGS}/${day}/${id}.wav`;
export const notePath = (id: string): string => `${LIVE}/${id}.call`;
export const markerPath = (day: string, id: string): string => `${LIVE}/${day}-${id}.recording`;

/** Makes its folder if need be, since an operator who makes room may have moved that. */
export function openPrivate(path: string, flags: string): number {
  try {
    return openSync(path, flags, FILE_MODE);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    mkdirSync(dirname(path), { recursive: true, mode: FOLDER_MODE });
    return openSync(path, flags, FILE_MODE);
  }
}

/** In order. A folder that is not there has none. */
export async function namesIn(folder: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(folder).catch(ifMissing([]));
  return names.filter((name) => pattern.test(name)).sort();
}

export function ifMissing<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (codeOf(error) === 'ENOENT') return value;
    throw error;
  };
}

export const isDiskFull = (error: unknown): boolean => ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '');
