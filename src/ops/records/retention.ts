// Deletes old records and recordings. Only files with names of our making are touched.
import { lstat, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Retention } from '../../gateway/settings.js';
import { codeOf } from '../../runtime/errors.js';
import { DAY, dayOf, ifMissing, LIVE, NAMES, namesIn, RECORDINGS, RECORDS } from './layout.js';

/** Gives the count of files that it deleted. */
export async function expire(folder: string, retention: Retention, now: number, signal?: AbortSignal): Promise<number> {
  let count = 0;
  for (const doomed of [oldRecords, oldRecordings]) {
    for await (const path of doomed(folder, retention, now)) {
      if (signal?.aborted) return count;
      await rm(path, { force: true });
      count++;
    }
  }
  return count;
}

/** A day goes as a whole, once all of it is that old. */
const isOver = (day: string, now: number, age = Number.POSITIVE_INFINITY): boolean =>
  Date.parse(day) + DAY + age <= now;

async function* oldRecords(folder: string, { records }: Retention, now: number): AsyncGenerator<string> {
  if (records === undefined) return;
  for (const name of await namesIn(join(folder, RECORDS), NAMES.records))
    if (isOver(dayOf(name), now, records)) yield join(folder, RECORDS, name);
}

async function* oldRecordings(folder: string, retention: Retention, now: number): AsyncGenerator<string> {
  const { recordings: age, recordingsSize } = retention;
  if (age === undefined && recordingsSize === undefined) return;
  let room = recordingsSize ?? Number.POSITIVE_INFINITY;
  for (const day of (await namesIn(join(folder, RECORDINGS), NAMES.day)).reverse()) {
    const expired = isOver(day, now, age);
    if (!expired && recordingsSize === undefined) continue;
    const place = join(folder, RECORDINGS, day);
    const files = await newestFirst(place);
    // A marker is made before its file, so one for each file above is either here or done with.
    const markers = await namesIn(join(folder, LIVE), NAMES.marker);
    const growing = new Set(markers.map((name) => `${NAMES.marker.exec(name)?.[2]}.wav`));
    for (const { name, size } of files) {
      room -= size;
      if ((expired || room < 0) && !growing.has(name)) yield join(place, name);
    }
    if (isOver(day, now, DAY)) await removeIfEmpty(place);
  }
}

/** One at a time, since Node's few threads for files also fetch the calls' documents. */
async function newestFirst(place: string): Promise<{ name: string; size: number; time: number }[]> {
  const files = [];
  for (const name of await namesIn(place, NAMES.recording)) {
    const stats = await lstat(join(place, name)).catch(ifMissing(undefined));
    if (stats?.isFile()) files.push({ name, size: stats.size, time: stats.mtimeMs });
  }
  return files.sort((a, b) => b.time - a.time);
}

async function removeIfEmpty(place: string): Promise<void> {
  await rmdir(place).catch((error) => {
    if (!['ENOTEMPTY', 'ENOTDIR', 'ENOENT'].includes(codeOf(error) ?? '')) throw error;
  });
}
