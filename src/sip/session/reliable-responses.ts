// Provisional responses that the caller must acknowledge (RFC 3262).
import { randomInt } from 'node:crypto';
import type { IncomingMessage } from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../../runtime/clock.js';
import { Retransmission, TRANSACTION_LIFETIME } from '../adapter/retransmission.js';

/** Further provisional responses are dropped, as they say nothing new. */
const MAX_WAITING = 8;

/** Sends the responses to one INVITE in order, each after the PRACK for the one before. */
export class ReliableResponses {
  readonly #clock: Clock;
  readonly #cseq: number;
  readonly #onTimeout: () => void;
  readonly #waiting: (() => void)[] = [];
  #number = randomInt(1, 2 ** 30);
  #unacknowledged?: { repeat: Retransmission; deadline: Timer };

  constructor(clock: Clock, cseq: number, onTimeout: () => void) {
    this.#clock = clock;
    this.#cseq = cseq;
    this.#onTimeout = onTimeout;
  }

  get full(): boolean {
    return this.#waiting.length >= MAX_WAITING;
  }

  inTurn(respond: () => void): void {
    if (this.#unacknowledged) this.#waiting.push(respond);
    else respond();
  }

  /** Calls `respond` with the headers that make a response reliable, again and again until its PRACK. */
  send(respond: (headers: string[]) => void): void {
    const headers = ['Require: 100rel', `RSeq: ${++this.#number}`];
    respond(headers);
    this.#unacknowledged = {
      repeat: new Retransmission(this.#clock, () => respond(headers), { capped: false }),
      deadline: this.#clock.after(TRANSACTION_LIFETIME, this.#onTimeout),
    };
  }

  /** Whether this PRACK is for the response that waits for one. */
  awaits(prack: IncomingMessage): boolean {
    const acknowledged = prack.getHeader('RAck')?.split(/\s+/).join(' ').toUpperCase();
    return this.#unacknowledged !== undefined && acknowledged === `${this.#number} ${this.#cseq} INVITE`;
  }

  /** Goes on after a PRACK. */
  resume(): void {
    this.#settle();
    while (!this.#unacknowledged && this.#waiting.length > 0) this.#waiting.shift()?.();
  }

  close(): void {
    this.#settle();
    this.#waiting.length = 0;
  }

  #settle(): void {
    this.#unacknowledged?.repeat.stop();
    this.#unacknowledged?.deadline.cancel();
    this.#unacknowledged = undefined;
  }
}
