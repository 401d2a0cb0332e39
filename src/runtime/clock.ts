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
