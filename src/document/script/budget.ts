import type { Clock } from '../../runtime/clock.js';

/** Fuel for one evaluation: about three million turns of a small loop in a function. */
export const FUEL_PER_RUN = 60_000_000;
const MAX_SAVED = 5 * FUEL_PER_RUN;
const EARNED_PER_MILLISECOND = FUEL_PER_RUN / 10_000;
/** Ordinary expressions stay below this. How many of them run is for the interpreters to limit. */
const FREE_PER_RUN = 50_000;

/** The fuel that one context may burn over time. */
export class Budget {
  readonly #clock: Clock;
  #saved = MAX_SAVED;
  #updated: number;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#updated = clock.now();
  }

  /** The fuel for an evaluation that starts now. */
  allowance(): number {
    const now = this.#clock.now();
    this.#saved = Math.min(MAX_SAVED, this.#saved + (now - this.#updated) * EARNED_PER_MILLISECOND);
    this.#updated = now;
    return Math.min(FUEL_PER_RUN, Math.floor(this.#saved) + FREE_PER_RUN);
  }

  spend(fuel: number): void {
    this.#saved -= Math.max(0, fuel - FREE_PER_RUN);
  }
}
