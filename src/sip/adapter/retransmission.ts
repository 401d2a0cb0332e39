import { Timers } from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../../runtime/clock.js';

/** How long a transaction may go unanswered. */
export const TRANSACTION_LIFETIME = 64 * Timers.T1;

/** Repeats a message at doubling intervals: timers A, E and G of RFC 3261 §17. */
export class Retransmission {
  readonly #clock: Clock;
  readonly #send: () => void;
  readonly #longest: number;
  #interval = Timers.T1;
  #elapsed = 0;
  #timer?: Timer;

  /** An INVITE's interval has no ceiling, and all others' stops at T2. */
  constructor(clock: Clock, send: () => void, { capped }: { capped: boolean }) {
    this.#clock = clock;
    this.#send = send;
    this.#longest = capped ? Timers.T2 : TRANSACTION_LIFETIME;
    this.#schedule();
  }

  /** After a provisional response, a request other than INVITE goes on at the longest interval. */
  slowDown(): void {
    this.#interval = this.#longest;
  }

  stop(): void {
    this.#timer?.cancel();
  }

  #schedule(): void {
    this.#elapsed += this.#interval;
    if (this.#elapsed >= TRANSACTION_LIFETIME) return;
    this.#timer = this.#clock.after(this.#interval, () => {
      this.#interval = Math.min(this.#interval * 2, this.#longest);
      this.#schedule();
      this.#send();
    });
  }
}
