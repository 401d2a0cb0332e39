import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Channel } from '../media/channel.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Ending } from '../sip/session.js';
import type { Leg, Parties } from './leg.js';

export type { Ending };
export type ConnectionState = 'alerting' | 'connected' | 'disconnected' | 'failed';

/** How long a call may go unanswered, as a proxy's timer C would allow (RFC 3261 §16.6). */
const MAX_ALERTING = 180_000;

const DECLINE = 603;
const REFUSALS = new Map([
  ['busy', 486],
  ['unavailable', 480],
  ['forbidden', 403],
  ['notfound', 404],
  ['error', 500],
]);

interface ConnectionEvents {
  connected: [];
  ended: [ending: Ending];
}

/** One party's call, as applications see it. It owns the leg and the media channel. */
export class Connection extends EventEmitter<ConnectionEvents> {
  readonly id = randomUUID();
  readonly parties: Parties;
  readonly channel: Channel;
  readonly #leg: Leg;
  readonly #unanswered: Timer;
  #state: ConnectionState = 'alerting';

  constructor(leg: Leg, parties: Parties, channel: Channel, clock: Clock) {
    super();
    this.parties = parties;
    this.channel = channel;
    this.#leg = leg;
    this.#unanswered = clock.after(MAX_ALERTING, () => this.disconnect());
    leg.on('stream', (stream) => channel.connect(stream));
    leg.on('key', (key) => channel.signalKey(key));
    leg.on('connected', () => {
      this.#unanswered.cancel();
      this.#state = 'connected';
      this.emit('connected');
    });
    leg.on('ended', (ending) => this.#end(ending));
  }

  get state(): ConnectionState {
    return this.#state;
  }

  get ended(): boolean {
    return this.#state === 'disconnected' || this.#state === 'failed';
  }

  accept(): void {
    this.#leg.accept(this.channel.address);
  }

  /** The reason is a word such as `busy`, or a SIP status from 400 to 699. Any other declines. */
  reject(reason = ''): void {
    this.#leg.reject(/^[4-6]\d\d$/.test(reason) ? Number(reason) : (REFUSALS.get(reason.toLowerCase()) ?? DECLINE));
  }

  disconnect(): void {
    this.#leg.hangup();
  }

  #end(ending: Ending): void {
    this.#unanswered.cancel();
    this.#state = this.#state === 'alerting' && ending.by !== 'local' ? 'failed' : 'disconnected';
    this.channel.close();
    this.emit('ended', ending);
    this.removeAllListeners();
  }
}
