import { randomUUID } from 'node:crypto';
import { type CallRequest, Connection, DialError, type Headers } from '../../call/connection.js';
import type { Party } from '../../call/links.js';
import type { DialogEvent } from '../../call/observer.js';
import type { Parties } from '../../call/parties.js';
import type { Channel } from '../../media/channel.js';
import type { MediaEngine } from '../../media/engine.js';
import type { Log } from '../../runtime/log.js';
import { readDestination } from '../../sip/trunk/destination.js';
import { EmbeddedVoice } from '../../speech/embedded/voice.js';
import type { Transcript } from '../transcript.js';
import { TypedSpeech } from '../typed-speech.js';
import type { VirtualClock } from '../virtual-clock.js';
import { Phone } from './phone.js';
import type { SilentRenderer } from './silent-renderer.js';
import { type LegOptions, SimulatedIncomingLeg, SimulatedLeg, STREAM } from './simulated-leg.js';

const MAX_PHONES = 200;
const MEMORY_IP = '127.0.0.1';
/** The speech detector takes its first sound for the line's noise. */
const BREATH = { kind: 'silence', milliseconds: 300 } as const;
const MAX_SPOKEN = 1000;

export interface ExchangeParts {
  readonly clock: VirtualClock;
  readonly engine: MediaEngine;
  readonly renderer: SilentRenderer;
  readonly log: Log;
  readonly transcript: Transcript;
}

export interface CallerIdentity {
  /** Each is a number or a URI. */
  readonly from?: string;
  readonly to?: string;
  readonly headers?: Headers;
}

/** A call or a transfer of the application's, which rings until it is settled. */
export interface Attempt {
  readonly destination: string;
  /** A transfer that the caller's own side carries out has none. */
  readonly phone?: Phone;
  /** Takes a SIP status. */
  settle(status: number): void;
}

/** The telephone network of one simulated run. Nothing is really dialled. */
export class Exchange {
  readonly phones: Phone[] = [];
  /** Whoever deals with one takes it from here. */
  readonly attempts: Attempt[] = [];
  readonly #parts: ExchangeParts;
  readonly #recognizers = new Map<Log, TypedSpeech>();
  readonly #mouths = new Map<Connection, Channel>();
  readonly #voice = new EmbeddedVoice();
  #open = true;

  constructor(parts: ExchangeParts) {
    this.#parts = parts;
  }

  /** A phone whose call is alerting. */
  callIn(name: string, { from = '5550100', to = '1000', headers = {} }: CallerIdentity): Phone {
    const [local, remote] = [asUri(to), asUri(from)];
    const parties = { local, remote, headers, originator: 'remote', requestUri: local, addressee: local } as const;
    return this.#connect(name, SimulatedIncomingLeg, parties);
  }

  /** Throws a `DialError`. */
  callOut({ destination, callerId = '', timeout }: CallRequest): Connection {
    readDestination(destination);
    if (!this.#open || this.phones.length >= MAX_PHONES) throw new DialError('the simulation takes no more calls', 503);
    const parties = { local: callerId, remote: destination, headers: {}, originator: 'local' } as const;
    const phone = this.#connect(destination, SimulatedLeg, parties, timeout);
    const { leg } = phone;
    this.#parts.transcript.add({ kind: 'call', text: `to ${destination}` });
    this.#parts.clock.after(0, () => leg.ended || leg.answered || leg.emit('progress', 180, {}));
    const settle = (status: number): void =>
      status < 300 ? leg.answer() : leg.end({ by: 'remote', reason: `refused with ${status}`, status });
    this.attempts.push({ destination, phone, settle });
    return phone.connection;
  }

  /** A call is known by its log. */
  recognizerFor(log: Log): TypedSpeech {
    return this.#recognizers.get(log) ?? new TypedSpeech(this.#parts.clock);
  }

  observe(event: DialogEvent, dialog: Party): void {
    for (const phone of this.phones) {
      const { connection, turn } = phone;
      if (event.type !== 'prompt') {
        // A phone that has hung up is linked to nothing, and may have left half a secret.
        const brokenOff = event.type === 'listened' && event.input.type === 'hangup' && connection.ended;
        if (turn?.dialog === dialog || hears(dialog, connection) || brokenOff) phone.follow(event, dialog);
      } else if (hears(connection, dialog)) {
        phone.hear(event.prompt, this.#parts.renderer.describe(event.prompt.parts));
      }
    }
  }

  /** Hangs up every phone, and takes no more calls. */
  async close(): Promise<void> {
    this.#open = false;
    for (const phone of this.phones) phone.hangup();
    for (const { settle } of this.attempts.splice(0)) settle(487);
    for (const mouth of this.#mouths.values()) mouth.close();
    await this.#voice.close();
  }

  #connect(name: string, Leg: typeof SimulatedLeg, parties: Omit<Parties, 'callId'>, timeout?: number): Phone {
    const { clock, engine, transcript } = this.#parts;
    const callId = randomUUID();
    const log = this.#parts.log.child({ call: callId });
    const note: LegOptions['note'] = (text) => void transcript.add({ kind: 'call', text, party: phone.name });
    const leg = new Leg({ clock, note, refer: (destination) => this.#refer(destination, note) });
    const options = { channel: engine.createChannel(), clock, log, timeout, dial: refuseHandover };
    const connection = new Connection(leg, { ...parties, callId }, options);
    const recognizer = new TypedSpeech(clock);
    const speakAloud = (words: string): Promise<void> => this.#speakAloud(phone, words);
    const phone: Phone = new Phone(name, { connection, leg, recognizer, transcript, speakAloud });
    transcript.keep(log.secrets);
    this.#recognizers.set(log, recognizer);
    this.phones.push(phone);
    return phone;
  }

  #refer(destination: string, note: LegOptions['note']): Promise<number> {
    readDestination(destination);
    note(`transfer to ${destination}`);
    return new Promise((settle) => (this.#open ? this.attempts.push({ destination, settle }) : settle(503)));
  }

  /** A phone sends packets only once it has something to record, since they are most of a simulation's cost. */
  async #speakAloud({ connection, leg }: Phone, words: string): Promise<void> {
    const samples = await this.#voice.speak(words.slice(0, MAX_SPOKEN));
    const mouth = this.#mouths.get(connection) ?? (await this.#parts.engine.openChannel(MEMORY_IP));
    this.#mouths.set(connection, mouth);
    await connection.channel.moveTo(MEMORY_IP);
    mouth.connect({ ...STREAM, remote: connection.channel.address });
    leg.streamTo(mouth.address);
    mouth.play(BREATH);
    mouth.play({ kind: 'clip', samples });
  }
}

/** Directly, or by way of a conference. */
export function hears({ links: { input } }: Party, source: Party): boolean {
  return input === source || (input?.kind === 'conference' && input.links.inputs.has(source));
}

function asUri(address: string): string {
  return /^(sips?|tel):/i.test(address) ? address : `sip:${address}@tipring.invalid`;
}

/** A simulated phone never asks to be replaced. */
function refuseHandover(): never {
  throw new DialError('a simulated call is not handed over', 603);
}
