// The thread that holds the data folder and writes its call records.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort } from 'node:worker_threads';
import { messageOf, UserError } from '../../runtime/errors.js';
import { Appender } from './appender.js';
import { report, setupOfThread, takeOrders } from './disk-thread.js';
import { dayOf, notePath, recordsPath } from './layout.js';
import { BEAT, FolderLock } from './lock.js';
import { type CallRecord, lineOf } from './record.js';
import { recover } from './recovery.js';

export interface RecordsSetup {
  readonly folder: string;
  /** The names in the live folder, from before our first call. */
  readonly leftovers: readonly string[];
}

/** With no `endedAt`, it is a note of a call under way. */
export interface RecordsOrder {
  readonly id: string;
  readonly line: string;
  readonly endedAt?: string;
}

export interface Opening {
  readonly opened: boolean;
  readonly problem?: string;
}

const { folder, leftovers } = setupOfThread<RecordsSetup>();
const lock = new FolderLock(folder);
/** In the order of their calls' ends. */
const waiting = new Set<{ id: string; appender: Appender; done?: () => void }>();
let failing = false;

function enqueue({ id, line, endedAt }: Required<RecordsOrder>, done?: () => void): void {
  waiting.add({ id, appender: new Appender(join(folder, recordsPath(dayOf(endedAt))), line), done });
  if (!failing) flush();
}

function flush(): void {
  try {
    for (const entry of waiting) {
      entry.appender.write();
      rmSync(join(folder, notePath(entry.id)), { force: true });
      waiting.delete(entry);
      entry.done?.();
    }
    if (failing) report('info', 'call records are being written again, with those that waited');
    failing = false;
  } catch (error) {
    if (!failing) report('warn', `cannot write call records in ${folder}, so they wait in memory: ${messageOf(error)}`);
    failing = true;
  }
}

function note({ id, line }: RecordsOrder): void {
  try {
    new Appender(join(folder, notePath(id)), line).write();
  } catch {
    // It matters only if we also crash, and the call's record will report the disk's fault.
  }
}

function take({ endedAt, ...order }: RecordsOrder, done: () => void): void {
  if (endedAt) {
    enqueue({ ...order, endedAt }, done);
  } else {
    note(order);
    done();
  }
}

function beat(): void {
  flush();
  try {
    if (!lock.renew()) report('error', `our lock on ${folder} was removed; another gateway may be using that folder`);
  } catch {
    // A disk that fails is reported with the first record that it does not take.
  }
}

function start(recovered: readonly CallRecord[]): void {
  for (const record of recovered) enqueue({ ...record, line: lineOf(record) });
  const beats = setInterval(beat, BEAT);
  takeOrders(take, () => {
    clearInterval(beats);
    flush();
    if (waiting.size > 0) report('error', `call records lost, as the disk never took them: ${waiting.size}`);
    lock.release();
  });
}

try {
  start(await recover(folder, leftovers, await lock.take()));
  parentPort?.postMessage({ opened: true } satisfies Opening);
} catch (error) {
  lock.release();
  const problem = error instanceof UserError ? error.message : `Cannot use the data folder: ${messageOf(error)}.`;
  parentPort?.postMessage({ opened: false, problem } satisfies Opening);
}
