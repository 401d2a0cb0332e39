// Mends what a gateway that died has left in its data folder.
import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../runtime/errors.js';
import { report } from './disk-thread.js';
import { LIVE, NAMES, namesIn, RECORDS } from './layout.js';
import { type CallRecord, endingAt, readLine } from './record.js';
import { RecordingFile } from './recording-file.js';

/** Longer than any record. */
const TAIL_BYTES = 64 * 1024;

/** Repairs the recordings among these files of the live folder, and gives the records that its calls still need. */
export async function recover(folder: string, leftovers: readonly string[], lastAlive: number): Promise<CallRecord[]> {
  const missing: CallRecord[] = [];
  const written = leftovers.length > 0 ? await latestIds(folder) : new Set();
  // Markers first, since a record names its recording only if that has any audio.
  for (const name of leftovers.toSorted((a, b) => Number(NAMES.note.test(a)) - Number(NAMES.note.test(b)))) {
    const path = join(folder, LIVE, name);
    try {
      const [, day, id] = NAMES.marker.exec(name) ?? [];
      if (day && id) RecordingFile.repair(folder, day, id);
      if (!NAMES.note.test(name) || !existsSync(path)) continue;
      const note = readFileSync(path, 'utf8').split('\n').map(readLine).findLast(isSomething);
      if (note === 'newer') report('warn', `${path} is of a newer format, and is left as it is`);
      else if (!note || written.has(note.id)) rmSync(path);
      else missing.push(completed(note, folder, lastAlive));
    } catch (error) {
      report('warn', `cannot recover ${path}: ${messageOf(error)}`);
    }
  }
  if (missing.length > 0) report('warn', `the last gateway here stopped abruptly; calls cut off: ${missing.length}`);
  return missing;
}

const isSomething = (line: ReturnType<typeof readLine>): line is CallRecord | 'newer' => line !== 'damaged';

function completed(note: CallRecord, folder: string, lastAlive: number): CallRecord {
  const endedAt = new Date(Math.max(lastAlive, Date.parse(note.endedAt))).toISOString();
  const recording = note.recording && existsSync(join(folder, note.recording)) ? note.recording : undefined;
  return { ...note, ...endingAt(endedAt, note.answeredAt), recording };
}

/** A note is removed just after its record is written, so a record that still has one is among the last. */
async function latestIds(folder: string): Promise<Set<string>> {
  const names = (await namesIn(join(folder, RECORDS), NAMES.records)).slice(-2);
  const lines = names.flatMap((name) => tailOf(join(folder, RECORDS, name)).split('\n'));
  return new Set(lines.map(readLine).flatMap((record) => (typeof record === 'string' ? [] : record.id)));
}

function tailOf(path: string): string {
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    const tail = Buffer.alloc(Math.min(size, TAIL_BYTES));
    return tail.toString('utf8', 0, readSync(file, tail, 0, tail.length, size - tail.length));
  } finally {
    closeSync(file);
  }
}
