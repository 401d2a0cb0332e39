import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock, Timer } from '../runtime/clock.js';

interface Pending extends Timer {
  readonly due: number;
  readonly action: () => void;
  readonly quiet: boolean;
}

/** A clock that moves only when it is run, and stands still while real I/O is under way. */
export class VirtualClock implements Clock {
  readonly #timers = new Set<Pending>();
  readonly #work = new Set<Promise<unknown>>();
  #now = 0;
  #stirred = false;

  /**
   * The same time, for timers that settle no promise unless they call `stir`, such as the media core's.
   * They run back to back, with no turn of the event loop between them.
   */
  readonly quiet: Clock = {
    now: () => this.#now,
    after: (milliseconds, action) => this.#add(milliseconds, action, true),
  };

  now(): number {
    return this.#now;
  }

  after(milliseconds: number, action: () => void): Timer {
    return this.#add(milliseconds, action, false);
  }

  get pendingTimers(): number {
    return this.#timers.size;
  }

  /** Lets promises settle before the next timer. */
  stir(): void {
    this.#stirred = true;
  }

  /** Holds the clock until this real work is done. */
  during<T>(work: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = Promise.allSettled([work]).then(() => this.#work.delete(settled));
    this.#work.add(settled);
    return work;
  }

  /** Runs until `done`, and says whether that came in time. `maxTimers` stops a loop in which no time passes. */
  async run(milliseconds: number, done = (): boolean => false, maxTimers = Number.POSITIVE_INFINITY): Promise<boolean> {
    const end = this.#now + milliseconds;
    for (let fired = 0; fired < maxTimers; ) {
      await this.#settle();
      if (done()) return true;
      for (this.#stirred = false; !this.#stirred; ) {
        const timer = this.#takeDueBy(end);
        if (!timer) return false;
        if (!timer.quiet) fired++;
        this.#stirred = !timer.quiet;
        timer.action();
      }
    }
    return false;
  }

  async #settle(): Promise<void> {
    for (await nextTurn(); this.#work.size > 0; await nextTurn()) await Promise.all(this.#work);
  }

  /** Moves the time to the next timer, or else to the end. */
  #takeDueBy(end: number): Pending | undefined {
    let next: Pending | undefined;
    for (const timer of this.#timers) if (timer.due <= end && (!next || timer.due < next.due)) next = timer;
    this.#now = Math.max(this.#now, next?.due ?? end);
    next?.cancel();
    return next;
  }

  #add(milliseconds: number, action: () => void, quiet: boolean): Timer {
    const timer: Pending = { due: this.#now + milliseconds, action, quiet, cancel: () => this.#timers.delete(timer) };
    this.#timers.add(timer);
    return timer;
  }
}
