import { type Clock, within } from '../../../runtime/clock.js';

export const MAX_PROCESSES = 2;
export const MAX_WAITING = 64;
/** For the wait in the queue, and then again for the work. */
export const DEADLINE = 10_000;

export interface Pooled {
  readonly usable: boolean;
  close(): void;
}

/** Lends a few long-lived processes in turn, and replaces any that dies or overruns. */
export class Pool<Process extends Pooled> {
  readonly #clock: Clock;
  readonly #start: () => Process;
  readonly #processes: (Process | undefined)[] = [];
  readonly #free = [...Array(MAX_PROCESSES).keys()];
  readonly #waiting = new Set<(place: number) => void>();
  #closed = false;

  constructor(clock: Clock, start: () => Process) {
    this.#clock = clock;
    this.#start = start;
  }

  /** The signal gives up a place in the queue. Work that has begun is finished, which is cheaper than a restart. */
  async run<T extends object>(work: (process: Process) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const place = this.#free.pop() ?? (await this.#wait(signal));
    try {
      const process = this.#processAt(place);
      const result = await within(this.#clock, DEADLINE, work(process));
      if (result) return result;
      process.close();
      throw new Error(`the decoder gave no answer within ${DEADLINE} ms`);
    } finally {
      this.#release(place);
    }
  }

  close(): void {
    this.#closed = true;
    for (const process of this.#processes) process?.close();
  }

  #processAt(place: number): Process {
    if (this.#closed) throw new Error('the decoder is closed');
    const known = this.#processes[place];
    if (known?.usable) return known;
    known?.close();
    const fresh = this.#start();
    this.#processes[place] = fresh;
    return fresh;
  }

  #wait(signal?: AbortSignal): Promise<number> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size >= MAX_WAITING) throw new Error(`the decoder has ${MAX_WAITING} utterances waiting`);
      const leave = (): void => {
        this.#waiting.delete(take);
        timer.cancel();
        signal?.removeEventListener('abort', giveUp);
      };
      const take = (place: number): void => {
        leave();
        resolve(place);
      };
      const giveUp = (): void => {
        leave();
        reject(new Error('the decoder was not free in time'));
      };
      const timer = this.#clock.after(DEADLINE, giveUp);
      signal?.addEventListener('abort', giveUp);
      this.#waiting.add(take);
    });
  }

  #release(place: number): void {
    const [next] = this.#waiting;
    if (next) next(place);
    else this.#free.push(place);
  }
}
