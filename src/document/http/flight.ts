/** Work that several wait for. It is abandoned when the last of them leaves. */
export class Flight<T> {
  readonly #controller = new AbortController();
  readonly #result: Promise<T>;
  #waiters = 0;

  constructor(
    readonly started: number,
    work: (signal: AbortSignal) => Promise<T>,
  ) {
    this.#result = work(this.#controller.signal);
  }

  get abandoned(): boolean {
    return this.#controller.signal.aborted;
  }

  /** Waits for the result until `signal`, which has not yet aborted, does. */
  join(signal: AbortSignal): Promise<T> {
    this.#waiters++;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal.reason);
        if (--this.#waiters === 0) this.#controller.abort();
      };
      signal.addEventListener('abort', leave);
      void this.#result.then(resolve, reject).finally(() => signal.removeEventListener('abort', leave));
    });
  }
}
