import { type Clock, within } from '../runtime/clock.js';

const MAX_KEYS = 256;

/** Keys that have been pressed and not yet used. */
export class TypeAhead {
  readonly #clock: Clock;
  readonly #keys: string[] = [];
  #wake?: () => void;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get isEmpty(): boolean {
    return this.#keys.length === 0;
  }

  add(...keys: string[]): void {
    this.#keys.push(...keys.slice(0, MAX_KEYS - this.#keys.length));
    if (!this.isEmpty) this.#wake?.();
  }

  putBack(keys: readonly string[]): void {
    this.#keys.unshift(...keys);
  }

  takeAll(): string[] {
    return this.#keys.splice(0);
  }

  /** Nothing once the time is up, or the signal has aborted. */
  async next(timeout: number, signal: AbortSignal): Promise<string | undefined> {
    if (this.isEmpty) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      await within(this.#clock, timeout, woken, signal);
    }
    return signal.aborted ? undefined : this.#keys.shift();
  }
}
