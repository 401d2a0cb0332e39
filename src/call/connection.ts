import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { CookieJar } from '../document/cookies.js';
import type { Channel } from '../media/channel.js';
import type { Key, Stream } from '../media/types.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { HeaderError, type HeaderLines, type Headers, headerLines, withReason } from '../sip/message/headers.js';
import type { Ending } from '../sip/session/session.js';
import { DialError } from '../sip/trunk/destination.js';
import type { CallSpeech } from '../speech/speech.js';
import { Handover, type Successor } from './handover.js';
import { Hush } from './hush.js';
import type { Dial, IncomingLeg, Leg } from './leg.js';
import { isolate, Links, type Party } from './links.js';
import { listenTo } from './listening.js';
import type { Parties } from './parties.js';
import { Ringback } from './ringback.js';

export { DialError, type Ending, HeaderError, type HeaderLines, type Headers, headerLines, withReason };
export type ConnectionState = 'alerting' | 'progressing' | 'connected' | 'disconnected' | 'failed';

/** How long a call may go unanswered, as a proxy's timer C would allow (RFC 3261 §16.6). */
const MAX_UNANSWERED = 180_000;
/** A call that is answered sooner needs no ringing. */
const BEFORE_RINGING = 500;

/** Keys that no dialog has taken are kept this long for the next, and no more than this many. */
const SPARE_KEYS = { milliseconds: 1000, count: 64 };
const RELAYED_PRESS = 100;

const DECLINE = 603;
const REFUSALS = new Map([
  ['busy', 486],
  ['unavailable', 480],
  ['forbidden', 403],
  ['notfound', 404],
  ['error', 500],
]);

interface ConnectionEvents {
  progress: [status: number, headers: Headers];
  connected: [];
  /** The peer has held, resumed or transferred the call, or a tone was heard. */
  signal: [info: { readonly type: string; readonly hertz?: number }];
  ended: [ending: Ending];
}

export interface ConnectionOptions {
  readonly channel: Channel;
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Log;
  /** Milliseconds to wait for an answer. */
  readonly timeout?: number;
}

/** One party's call, as applications see it. It owns the leg and the media channel. */
export class Connection extends EventEmitter<ConnectionEvents> implements Party {
  readonly id = randomUUID();
  readonly kind = 'connection';
  readonly links = new Links();
  readonly cookies = new CookieJar();
  readonly log: Log;
  readonly channel: Channel;
  /** The status that its latest transfer ends in. */
  lastTransfer?: Promise<number>;
  /** How it ended. */
  ending?: Ending;
  /** When it first heard another call that had been answered, since this was last cleared. */
  bridgedAt?: number;
  readonly #clock: Clock;
  readonly #ringback: Ringback;
  readonly #handover: Handover;
  readonly #untilAnswered: Timer[];
  /** Until it is answered. */
  #offer?: IncomingLeg;
  #leg: Leg;
  #parties: Parties;
  #state: ConnectionState;
  #stream?: Stream;
  #mediaTimeout?: number;
  /** How the leg ended while another was about to take its place. */
  #deferredEnding?: Ending;
  #speech?: CallSpeech;
  #timedOut = false;
  #ringing = false;
  #spareKeys: { key: string; time: number }[] = [];

  constructor(
    leg: Leg | IncomingLeg,
    parties: Parties,
    { channel, clock, dial, log, timeout = MAX_UNANSWERED }: ConnectionOptions,
  ) {
    super();
    this.channel = channel;
    this.log = log;
    this.#clock = clock;
    this.#ringback = new Ringback(channel);
    this.#leg = leg;
    this.#parties = parties;
    this.#offer = 'accept' in leg ? leg : undefined;
    this.#state = this.#offer ? 'alerting' : 'progressing';
    this.#handover = new Handover({ channel, clock, dial, onDone: (successor) => this.#onHandover(successor) });
    this.#untilAnswered = [
      clock.after(timeout, () => this.#giveUp()),
      clock.after(BEFORE_RINGING, () => this.#stream || this.#offer?.ring(channel.address)),
    ];
    channel.on('silent', () => this.#leg.fail(408, `no media came for ${Number(this.#mediaTimeout) / 1000} s`));
    channel.on('key', ({ key }) => this.#onKey(key));
    leg.on('progress', (status, headers) => {
      this.#setRinging(!this.#stream);
      this.emit('progress', status, headers);
    });
    leg.on('connected', (headers) => this.#onConnected(headers));
    this.#attach(leg);
  }

  get parties(): Parties {
    return this.#parties;
  }

  get state(): ConnectionState {
    return this.#state;
  }

  get codec(): string | undefined {
    return this.#stream?.codec;
  }

  get ended(): boolean {
    return this.#state === 'disconnected' || this.#state === 'failed';
  }

  rewire(): void {
    const { input, feeds } = this.links;
    const hears = input?.playsDirectly ? undefined : input?.links.bus;
    this.channel.patch({ hears, feeds, takesKeys: !this.#leg.wantsInfoKeys });
    if (input instanceof Connection && input.#state === 'connected') this.bridgedAt ??= this.#clock.now();
    this.#ringback.sound(input instanceof Connection && input.#ringing);
    Hush.spreadTo(this);
  }

  /** Silences its recording, until each `true` has been followed by a `false`. */
  hush(on: boolean): void {
    this.channel.hush(on);
  }

  keepKeys(keys: readonly string[]): void {
    this.#spareKeys = [...this.#spareKeys, ...keys.map((key) => ({ key, time: this.#clock.now() }))].slice(
      -SPARE_KEYS.count,
    );
  }

  /** What was typed ahead between two dialogs. */
  takeKeys(): string[] {
    const recent = this.#spareKeys.splice(0).filter(({ time }) => this.#clock.now() - time < SPARE_KEYS.milliseconds);
    return recent.map(({ key }) => key);
  }

  /** The engines that it holds from one dialog to the next. */
  speech(open: () => CallSpeech): CallSpeech {
    this.#speech ??= open();
    return this.#speech;
  }

  /** Reports fax tones and beeps from now on. */
  detectSignals(): void {
    listenTo(this.channel, { signals: true });
    this.channel.on('signal', ({ kind, hertz }) => this.emit('signal', { type: kind, hertz }));
  }

  accept(headers?: HeaderLines): void {
    this.#offer?.accept(this.channel.address, headers);
  }

  /** Lets the caller hear us before the answer. */
  startEarlyMedia(headers?: HeaderLines): void {
    this.#offer?.startEarlyMedia(this.channel.address, headers);
  }

  /** The reason is a word such as `busy`, or a SIP status from 400 to 699. Any other declines. */
  reject(reason = '', headers?: HeaderLines): void {
    const status = /^[4-6]\d\d$/.test(reason) ? Number(reason) : (REFUSALS.get(reason.toLowerCase()) ?? DECLINE);
    this.#offer?.reject(status, headers);
  }

  /** Sends a call that is alerting elsewhere. Throws a `DialError`. */
  redirect(destination: string, headers?: HeaderLines): void {
    this.#offer?.redirect(destination, headers);
  }

  /** Asks the peer to call a destination, or to take over another connection. Gives the SIP status of that. */
  transfer(to: string | Connection, headers?: HeaderLines): Promise<number> {
    this.lastTransfer = this.#leg.transfer(typeof to === 'string' ? to : to.#leg, headers);
    return this.lastTransfer;
  }

  /** Says whether the peer took it. */
  hold(holding: boolean): Promise<boolean> {
    return this.#leg.hold(holding);
  }

  disconnect(headers?: HeaderLines, form?: string): void {
    this.#handover.cancel();
    this.#leg.hangup(headers, form);
  }

  /** Refuses it with this reason, or hangs up if it is answered. */
  dismiss(reason: string): void {
    this.reject(reason);
    this.disconnect();
  }

  #onKey(key: Key): void {
    const listeners = [...this.links.outputs.keys()];
    if (listeners.length === 0) this.keepKeys([key]);
    for (const [{ kind, links }, { clampsKeys }] of this.links.outputs)
      if (kind === 'conference' && !clampsKeys) for (const member of links.outputs.keys()) member.overhear?.(key);
    for (const other of listeners)
      if (other instanceof Connection && other.#leg.wantsInfoKeys) void other.#leg.sendKey(key, RELAYED_PRESS);
  }

  /** Those who listen to a call that rings with no early media would hear nothing. */
  #setRinging(ringing: boolean): void {
    if (ringing === this.#ringing) return;
    this.#ringing = ringing;
    for (const listener of this.links.outputs.keys()) listener.rewire();
  }

  #attach(leg: Leg): void {
    const ifCurrent =
      <Arguments extends unknown[]>(listener: (...details: Arguments) => void) =>
      (...details: Arguments): void => {
        if (this.#leg === leg) listener(...details);
      };
    this.#leg = leg;
    leg.on(
      'stream',
      ifCurrent((stream, timeout) => this.#onStream(stream, timeout)),
    );
    leg.on(
      'key',
      ifCurrent((key) => this.channel.signalKey(key)),
    );
    leg.on(
      'ended',
      ifCurrent((ending) => this.#onLegEnded(ending)),
    );
    leg.on('referral', (referral) =>
      this.#leg === leg ? this.#handover.follow(referral, leg) : referral.decline(603),
    );
    leg.on('replacement', (other) => (this.#leg === leg ? this.#handover.replace(other, leg) : other.reject(603)));
  }

  #onStream(stream: Stream, mediaTimeout?: number): void {
    const toggled = this.#state === 'connected' && stream.sending !== this.#stream?.sending;
    this.#stream = stream;
    this.#setRinging(false);
    this.#mediaTimeout = mediaTimeout;
    this.channel.connect(stream);
    if (this.#state === 'connected') this.channel.watch(mediaTimeout);
    if (toggled) this.emit('signal', { type: stream.sending ? 'resumed' : 'held' });
  }

  #onConnected(headers = this.#parties.headers): void {
    for (const timer of this.#untilAnswered) timer.cancel();
    this.#offer = undefined;
    this.#parties = { ...this.#parties, headers };
    this.#state = 'connected';
    this.channel.watch(this.#mediaTimeout);
    for (const listener of this.links.outputs.keys()) listener.rewire();
    this.emit('connected');
  }

  #onHandover(successor?: Successor): void {
    const ending = this.#deferredEnding;
    this.#deferredEnding = undefined;
    if (!successor) {
      if (ending) this.#end(ending);
      return;
    }
    this.#attach(successor.leg);
    this.#parties = { ...this.#parties, ...successor.parties };
    if (successor.media) this.#onStream(...successor.media);
    this.rewire();
    this.emit('signal', { type: 'transferred' });
  }

  #giveUp(): void {
    this.#timedOut = true;
    this.disconnect();
  }

  /** Whoever transfers a call often hangs up before the new party has answered. */
  #onLegEnded(ending: Ending): void {
    if (this.#handover.underWay) this.#deferredEnding = ending;
    else this.#end(this.#timedOut ? { by: 'network', reason: 'no answer', status: 408 } : ending);
  }

  #end(ending: Ending): void {
    for (const timer of this.#untilAnswered) timer.cancel();
    this.#state = this.#state !== 'connected' && ending.by !== 'local' ? 'failed' : 'disconnected';
    this.ending = ending;
    isolate(this);
    this.channel.close();
    this.#speech?.close();
    this.emit('ended', ending);
    this.removeAllListeners();
  }
}

/** What an application says about a call that it places. */
export interface CallRequest {
  readonly destination: string;
  readonly callerId?: string;
  readonly headers?: HeaderLines;
  readonly timeout?: number;
}
