// Session timers (RFC 4028). Intervals are in seconds.
import type { IncomingMessage } from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../../runtime/clock.js';
import { tokensIn } from '../message/headers.js';
import { readParameterized } from '../message/syntax.js';

export const MIN_INTERVAL = 90;

export interface SessionTimerListener {
  onRefreshDue(): void;
  onExpired(): void;
}

function secondsIn(message: IncomingMessage, name: string): number | undefined {
  return Number(/^\d{1,9}/.exec(message.getHeader(name) ?? '')?.[0]) || undefined;
}

function refresherIn(message: IncomingMessage): string | undefined {
  return readParameterized(message.getHeader('Session-Expires') ?? '').parameters.refresher?.toLowerCase();
}

function knowsTimers(request: IncomingMessage): boolean {
  return [...tokensIn(request, 'Supported'), ...tokensIn(request, 'Require')].includes('timer');
}

/** Whether the request must get 422. */
export function asksTooLittle(request: IncomingMessage): boolean {
  return knowsTimers(request) && (secondsIn(request, 'Session-Expires') ?? MIN_INTERVAL) < MIN_INTERVAL;
}

export class SessionTimer {
  readonly #clock: Clock;
  readonly #preferred?: number;
  #listener?: SessionTimerListener;
  #interval?: number;
  #minimum = MIN_INTERVAL;
  #refresher?: 'us' | 'peer';
  #timer?: Timer;
  #refreshed = 0;

  /** With no `preferred` interval, there is a timer only where the peer asks for one. */
  constructor(clock: Clock, preferred?: number) {
    this.#clock = clock;
    this.#preferred = preferred;
    this.#interval = preferred;
  }

  /** For an INVITE or UPDATE of ours. */
  get requestHeaders(): string[] {
    if (this.#interval === undefined) return [];
    const role = this.#refresher ? `;refresher=${this.#refresher === 'us' ? 'uac' : 'uas'}` : '';
    return [`Session-Expires: ${this.#interval}${role}`, `Min-SE: ${this.#minimum}`];
  }

  /** Whether a whole interval has passed since the last refresh. */
  get overdue(): boolean {
    return this.#clock.now() - this.#refreshed >= 1000 * (this.#interval ?? Number.POSITIVE_INFINITY);
  }

  /** Takes the peer's INVITE or UPDATE, and gives the headers for our 2xx. */
  takeRequest(request: IncomingMessage): string[] {
    this.#minimum = Math.max(this.#minimum, secondsIn(request, 'Min-SE') ?? 0);
    const wishes = [secondsIn(request, 'Session-Expires'), this.#preferred].filter((wish) => wish !== undefined);
    const cooperates = knowsTimers(request);
    this.#interval = wishes.length > 0 ? Math.max(Math.min(...wishes), this.#minimum) : undefined;
    this.#refresher = cooperates && refresherIn(request) !== 'uas' ? 'peer' : 'us';
    this.#restart();
    if (this.#interval === undefined) return [];
    const role = this.#refresher === 'us' ? 'uas' : 'uac';
    return [`Session-Expires: ${this.#interval};refresher=${role}`, ...(cooperates ? ['Require: timer'] : [])];
  }

  /** Takes a 2xx to our INVITE or UPDATE. If it shows no timer, we keep one alone. */
  takeAcceptance(response: IncomingMessage): void {
    const granted = secondsIn(response, 'Session-Expires');
    this.#interval = granted === undefined ? this.#interval : Math.max(granted, MIN_INTERVAL);
    this.#refresher = refresherIn(response) === 'uas' ? 'peer' : 'us';
    this.#restart();
  }

  /** Takes a 422, and says whether a longer interval is worth asking for. */
  takeRefusal(response: IncomingMessage | undefined): boolean {
    const minimum = (response && secondsIn(response, 'Min-SE')) ?? 0;
    if (minimum <= (this.#interval ?? 0)) return false;
    this.#minimum = minimum;
    this.#interval = minimum;
    return true;
  }

  /** Nothing is timed until the call is answered. */
  start(listener: SessionTimerListener): void {
    this.#listener = listener;
    this.#restart();
  }

  #restart(): void {
    const [listener, interval] = [this.#listener, this.#interval];
    this.#timer?.cancel();
    this.#refreshed = this.#clock.now();
    if (!listener || interval === undefined) return;
    this.#timer =
      this.#refresher === 'us'
        ? this.#clock.after((1000 * interval) / 2, () => listener.onRefreshDue())
        : this.#clock.after(1000 * (interval - Math.min(32, interval / 3)), () => listener.onExpired());
  }

  /** After a refresh that failed, tries again well before the peer gives up on us. */
  retry(refusal?: IncomingMessage): void {
    const listener = this.#listener;
    if (!listener || this.#refresher !== 'us' || this.#interval === undefined) return;
    const wait = Math.min(this.#interval / 10, (refusal && secondsIn(refusal, 'Retry-After')) ?? this.#interval);
    this.#timer?.cancel();
    this.#timer = this.#clock.after(1000 * wait, () => listener.onRefreshDue());
  }

  stop(): void {
    this.#listener = undefined;
    this.#timer?.cancel();
  }
}
