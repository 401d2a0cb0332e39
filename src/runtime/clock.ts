/** A pending call to a function. */
export interface Timer {
  cancel(): void;
}

/** Time is handed in, so that tests can run an hour-long call in milliseconds. */
export interface Clock {
  /** Milliseconds since some fixed moment. */
  now(): number;
  after(milliseconds: number, action: () => void): Timer;
}

/** Node runs a longer timeout at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.now(),
  after(milliseconds, action) {
    const timeout = setTimeout(action, Math.min(milliseconds, LONGEST_TIMEOUT));
    return { cancel: () => clearTimeout(timeout) };
  },
};

/** What the work gives, or nothing once the time is up or the signal aborts. */
export function within<T>(
  clock: Clock,
  milliseconds: number,
  work: Promise<T>,
  signal?: AbortSignal,
): Promise<T | undefined> {
  if (signal?.aborted) return Promise.resolve(undefined);
  let giveUp = (): void => undefined;
  const late = new Promise<undefined>((resolve) => {
    giveUp = () => resolve(undefined);
  });
  const timer = clock.after(milliseconds, giveUp);
  signal?.addEventListener('abort', giveUp);
  return Promise.race([work, late]).finally(() => {
    timer.cancel();
    signal?.removeEventListener('abort', giveUp);
  });
}

/** Ends early if the signal aborts. */
export async function sleep(clock: Clock, milliseconds: number, signal?: AbortSignal): Promise<void> {
  await within(clock, milliseconds, new Promise(() => undefined), signal);
}
