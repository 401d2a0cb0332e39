import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Clock, Timer } from '../../runtime/clock.js';
import { messageOf, UserError } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import { DiskThread, MAX_BACKLOG } from './disk-thread.js';
import { LIVE } from './layout.js';
import { type CallRecord, lineOf } from './record.js';
import type { Opening, RecordsOrder, RecordsSetup } from './records-worker.js';

/** The event loop waits for the disk this many milliseconds at a stretch, and this share of its time, at the most. */
const PATIENCE = { milliseconds: 100, share: 0.05 };
const STUCK = 10_000;

/** Keeps call records. With a disk that keeps up, each is in its file when `add` returns. */
export class Ledger {
  /** Resolves once the folder is ours, and mended. Rejects with a `UserError`. */
  readonly opened: Promise<void>;
  readonly #thread: DiskThread<RecordsOrder>;
  readonly #clock: Clock;
  readonly #log: Log;
  #patience = PATIENCE.milliseconds;
  #waitedAt: number;
  #watch?: Timer;
  #dropped = 0;

  constructor(folder: string, clock: Clock, log: Log) {
    this.#clock = clock;
    this.#log = log;
    this.#waitedAt = clock.now();
    const setup: RecordsSetup = { folder, leftovers: leftoversIn(folder) };
    this.#thread = new DiskThread(new URL('./records-worker.js', import.meta.url), setup, log);
    this.opened = new Promise((resolve, reject) => {
      this.#thread.worker.once('error', reject).on('message', ({ opened, problem }: Partial<Opening>) => {
        if (opened) resolve();
        else if (problem) reject(new UserError(problem));
      });
    });
  }

  /** Keeps what is known of a call under way, to become its record after a crash. */
  note(record: CallRecord): void {
    // Notes must not take the room of records.
    if (this.#thread.backlog < MAX_BACKLOG / 8) this.#write({ id: record.id, line: lineOf(record) });
  }

  add(record: CallRecord): void {
    if (this.#thread.backlog < MAX_BACKLOG) {
      this.#write({ id: record.id, line: lineOf(record), endedAt: record.endedAt });
    } else if (this.#dropped++ === 0) {
      this.#log.error('too many call records wait for the disk, so new ones are being dropped');
    }
  }

  async close(): Promise<void> {
    this.#watch?.cancel();
    this.#countDropped();
    if (!(await this.#thread.close(this.#clock))) this.#log.error('the disk hangs, so call records may be lost');
  }

  #write(order: RecordsOrder): void {
    const keepsUp = this.#thread.backlog === 0;
    const bytes = Buffer.byteLength(order.line);
    this.#thread.post(order, bytes);
    if (keepsUp) this.#waitFor(bytes);
    if (!this.#watch) this.#keepWatch();
  }

  #waitFor(bytes: number): void {
    const now = this.#clock.now();
    this.#patience = Math.min(this.#patience + (now - this.#waitedAt) * PATIENCE.share, PATIENCE.milliseconds);
    this.#waitedAt = now;
    this.#thread.waitWhile(bytes, this.#patience);
    this.#patience -= this.#clock.now() - now;
  }

  /** The thread reports a disk that fails, but cannot report one that never answers. */
  #keepWatch(warned = false): void {
    const { backlog, pulse } = this.#thread;
    const check = (): void => {
      const hangs = this.#thread.backlog > 0 && this.#thread.pulse === pulse;
      if (hangs && !warned) this.#log.warn('the disk does not answer, so call records wait in memory');
      this.#keepWatch(hangs);
    };
    if (backlog < MAX_BACKLOG / 2) this.#countDropped();
    this.#watch = backlog > 0 ? this.#clock.after(STUCK, check) : undefined;
  }

  #countDropped(): void {
    if (this.#dropped > 0) this.#log.error(`call records dropped while the disk took none: ${this.#dropped}`);
    this.#dropped = 0;
  }
}

function leftoversIn(folder: string): string[] {
  try {
    return existsSync(join(folder, LIVE)) ? readdirSync(join(folder, LIVE)) : [];
  } catch (error) {
    throw new UserError(`Cannot use the data folder: ${messageOf(error)}.`);
  }
}
