import type { Clock } from '../runtime/clock.js';

/** Earnings may pile up to this many times the first allowance. */
const MAX_SAVINGS = 50;

/**
 * What tells a runaway from a busy application. Time refills it slowly, and each thing that happens
 * outside, such as a call, earns more.
 */
export class Allowance {
  readonly #clock: Clock;
  readonly #burst: number;
  readonly #perSecond: number;
  #left: number;
  #counted: number;

  constructor(clock: Clock, burst: number, perSecond: number) {
    this.#clock = clock;
    this.#burst = burst;
    this.#perSecond = perSecond;
    this.#left = burst;
    this.#counted = clock.now();
  }

  /** Whether there was one left. */
  spend(): boolean {
    const now = this.#clock.now();
    const refill = (this.#perSecond * (now - this.#counted)) / 1000;
    this.#left = Math.max(this.#left, Math.min(this.#left + refill, this.#burst)) - 1;
    this.#counted = now;
    return this.#left >= 0;
  }

  /** One second's worth, unless an amount is given. */
  earn(amount = this.#perSecond): void {
    this.#left = Math.min(this.#left + amount, MAX_SAVINGS * this.#burst);
  }
}
