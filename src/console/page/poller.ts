import { ApiError } from './api.js';

/** Does some work now, and again a while after each time, but not while the tab is hidden. */
export class Poller {
  readonly #interval: number;
  readonly #work: (signal: AbortSignal) => Promise<void>;
  readonly #onError?: (error: ApiError) => void;
  #round = new AbortController();

  constructor(interval: number, work: (signal: AbortSignal) => Promise<void>, onError?: (error: ApiError) => void) {
    this.#interval = interval;
    this.#work = work;
    this.#onError = onError;
    this.refresh();
  }

  /** Starts over at once. An answer that is still on its way is dropped. */
  refresh(): void {
    void this.#run(true);
  }

  /** Does it one last time. */
  finish(): void {
    void this.#run(false);
  }

  stop(): void {
    this.#round.abort();
  }

  async #run(again: boolean): Promise<void> {
    this.stop();
    this.#round = new AbortController();
    const { signal } = this.#round;
    try {
      await this.#work(signal);
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error);
      else if (!signal.aborted) this.#onError?.(error);
    }
    // Browsers hold back the frames of a hidden tab.
    if (again) setTimeout(() => requestAnimationFrame(() => signal.aborted || this.refresh()), this.#interval);
  }
}
