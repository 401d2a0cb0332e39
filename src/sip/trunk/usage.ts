import type { Clock } from '../../runtime/clock.js';
import type { Limits } from './settings.js';

/** The calls of one trunk, or of all, against their limits. */
export class Usage {
  calls = 0;
  readonly #clock: Clock;
  /** Recent calls, which leak away at the allowed rate. One second's worth may come at once. */
  #burst = 0;
  #burstTime = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The limit that one more call would pass, in words. */
  obstacle({ calls = Number.POSITIVE_INFINITY, callsPerSecond }: Limits): string | undefined {
    if (this.calls >= calls) return `its limit of ${calls} calls`;
    const now = this.#clock.now();
    this.#burst = callsPerSecond ? Math.max(this.#burst - (callsPerSecond * (now - this.#burstTime)) / 1000, 0) : 0;
    this.#burstTime = now;
    const tooFast = callsPerSecond && this.#burst + 1 > Math.max(callsPerSecond, 1) + 1e-9;
    return tooFast ? `its limit of ${callsPerSecond} calls a second` : undefined;
  }

  add(): void {
    this.calls++;
    this.#burst++;
  }

  remove(): void {
    this.calls--;
  }
}
