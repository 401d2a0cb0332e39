import type { MrcpError } from './channels.js';

/** One channel's life, from the start of its set-up. Whatever ends it, all that it has taken is given back. */
export class Lifetime {
  readonly #abort = new AbortController();
  readonly #cleanups = new Set<(cause: MrcpError) => void>();

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  /** Why it ended, if it has. */
  get cause(): MrcpError | undefined {
    return this.signal.reason;
  }

  /** Runs at the end, latest first, or at once if that has come. Gives the way to call it off. */
  defer(cleanup: (cause: MrcpError) => void): () => void {
    if (this.cause) cleanup(this.cause);
    else this.#cleanups.add(cleanup);
    return () => this.#cleanups.delete(cleanup);
  }

  /** The first cause stands. */
  end(cause: MrcpError): void {
    if (this.cause) return;
    this.#abort.abort(cause);
    for (const cleanup of [...this.#cleanups].reverse()) cleanup(cause);
    this.#cleanups.clear();
  }

  /** What the work gives, unless the end comes first. */
  async during<T>(work: Promise<T>): Promise<T> {
    const result = await new Promise<T>((resolve, reject) => {
      work.then(resolve, reject).finally(this.defer(reject));
    });
    this.signal.throwIfAborted();
    return result;
  }
}
