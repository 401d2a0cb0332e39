// Keeps two gateways out of one data folder. A lock is an empty file, which even a full disk has room for.
// Its name says who holds it, and its time when that gateway was last alive.
import { createHash, randomBytes } from 'node:crypto';
import { closeSync, existsSync, readdirSync, readlinkSync, rmSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, UserError } from '../../runtime/errors.js';
import { isDiskFull, openPrivate } from './layout.js';

/** How often a lock's time is renewed. */
export const BEAT = 1000;
const WATCH = { times: 50, milliseconds: 100 };
const NAME = /^lock-(\d+)-([\da-f]{8})-[\da-f]{8}$/;
const PID_SPACE = '/proc/self/ns/pid';

/** Process ids mean the same only on one machine, and in one container. */
const HERE = createHash('sha256')
  .update(hostname() + (existsSync(PID_SPACE) ? readlinkSync(PID_SPACE) : ''))
  .digest('hex')
  .slice(0, 8);

export class FolderLock {
  readonly #folder: string;
  readonly #name = `lock-${process.pid}-${HERE}-${randomBytes(4).toString('hex')}`;
  #exists = false;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Gives the last moment at which a gateway that died here was alive, or 0. Rejects with a `UserError`. */
  async take(): Promise<number> {
    // Ours comes first, so that of two gateways that start together at least one sees the other.
    this.renew();
    const others = this.#exists ? readdirSync(this.#folder).filter((name) => NAME.test(name)) : [];
    const times = await Promise.all(others.filter((name) => name !== this.#name).map((name) => this.#outlive(name)));
    return Math.max(0, ...times);
  }

  /** Says whether it was still ours. */
  renew(): boolean {
    const path = join(this.#folder, this.#name);
    const kept = !this.#exists || existsSync(path);
    try {
      if (!this.#exists || !kept) closeSync(openPrivate(path, 'w'));
      this.#exists = true;
      utimesSync(path, new Date(), new Date());
    } catch (error) {
      if (!isDiskFull(error)) throw error;
    }
    return kept;
  }

  release(): void {
    if (this.#exists) rmSync(join(this.#folder, this.#name), { force: true });
  }

  /** A process id may have been used again, or be another machine's, so only a renewal proves a holder alive. */
  async #outlive(name: string): Promise<number> {
    const path = join(this.#folder, name);
    const [, pid, place] = NAME.exec(name) ?? [];
    const timeNow = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    const first = timeNow();
    for (let looks = 0; looks < WATCH.times && (place !== HERE || isRunning(Number(pid))); looks++) {
      await sleep(WATCH.milliseconds);
      this.renew();
      const time = timeNow();
      if (time === undefined) return 0;
      if (time === first) continue;
      const holder = `process ${pid}${place === HERE ? '' : ' of another machine or container'}`;
      throw new UserError(`Another gateway (${holder}) uses the data folder ${this.#folder}. Give each its own.`);
    }
    rmSync(path, { force: true });
    return first ?? 0;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
