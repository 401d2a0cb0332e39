import type { Connection } from '../../call/connection.js';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import { DiskThread, MAX_BACKLOG } from './disk-thread.js';
import { recordingPath } from './layout.js';
import type { RecordingsOrder } from './recordings-worker.js';

/** Takes calls' audio to their files, on a thread of its own, so that no record waits behind it. */
export class Recordings {
  readonly #folder: string;
  readonly #clock: Clock;
  readonly #log: Log;
  #thread?: DiskThread<RecordingsOrder>;
  #dropping = false;

  constructor(folder: string, clock: Clock, log: Log) {
    this.#folder = folder;
    this.#clock = clock;
    this.#log = log;
  }

  /** Gives the path that the file will have, once the call has any media. */
  start({ id, channel }: Connection, day: string): string {
    const script = new URL('./recordings-worker.js', import.meta.url);
    this.#thread ??= new DiskThread(script, { folder: this.#folder }, this.#log);
    const thread = this.#thread;
    let begun = false;
    channel.monitor((chunk) => {
      if (!this.#hasRoom(thread)) return;
      begun = true;
      thread.post({ day, id, chunk }, chunk.pairs.byteLength, [chunk.pairs.buffer]);
    });
    void channel.closed.then(() => begun && thread.post({ day, id }, 0));
    return recordingPath(day, id);
  }

  async close(): Promise<void> {
    if ((await this.#thread?.close(this.#clock)) === false) this.#log.error('the disk hangs, so recordings are cut');
  }

  #hasRoom({ backlog }: DiskThread<RecordingsOrder>): boolean {
    const full = backlog >= MAX_BACKLOG;
    if (full && !this.#dropping) this.#log.warn('the disk does not keep up, so recordings will have gaps');
    this.#dropping = full || (this.#dropping && backlog > MAX_BACKLOG / 2);
    return !full;
  }
}
