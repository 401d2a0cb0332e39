import { randomInt } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { SRTP_SUITES, type Stream } from '../../media/types.js';
import { type Address, formatAddress } from '../../runtime/network.js';
import { PRODUCT } from '../message/stateless-response.js';
import { type Crypto, newCrypto, type SrtpPolicy, writeCrypto } from './crypto.js';
import {
  type Description,
  type Direction,
  directionOf,
  type Format,
  NULL_ADDRESSES,
  readDescription,
  receives,
  STATIC_TYPES,
  sends,
  UnacceptableSdp,
} from './description.js';

const DEFAULT_EVENT_TYPE = 101;
const BOTH_LAWS: Format[] = [
  { codec: 'PCMU', payloadType: STATIC_TYPES.PCMU },
  { codec: 'PCMA', payloadType: STATIC_TYPES.PCMA },
];

/** What an offer and its answer settled. */
export interface Agreement {
  readonly stream: Stream;
  /** Whether either side has put the other on hold, so that media may stop. */
  readonly held: boolean;
}

/** Our side of one call's offers and answers (RFC 3264). */
export class Negotiator {
  /** Whether our descriptions put the peer on hold. */
  holding = false;
  readonly #local: Address;
  readonly #srtp: SrtpPolicy;
  readonly #sessionId = randomInt(2 ** 31);
  #version = 0;
  #lastMedia = '';
  #agreedMedia = '';
  #remote?: Description;
  #ownEventType: number | undefined = DEFAULT_EVENT_TYPE;
  #ownKeys: readonly Crypto[];

  constructor(local: Address, srtp: SrtpPolicy) {
    this.#local = local;
    this.#srtp = srtp;
    this.#ownKeys = srtp === 'required' ? SRTP_SUITES.map((suite, index) => newCrypto(index + 1, suite)) : [];
  }

  /** The last description that we made, which as an offer changes nothing. */
  get current(): string {
    const address = `IN ${isIPv6(this.#local.ip) ? 'IP6' : 'IP4'} ${this.#local.ip}`;
    const origin = `o=- ${this.#sessionId} ${this.#version} ${address}`;
    return ['v=0', origin, `s=${PRODUCT}`, `c=${address}`, 't=0 0', this.#lastMedia, ''].join('\r\n');
  }

  offer(): string {
    this.#ownEventType ??= DEFAULT_EVENT_TYPE;
    // Once a suite is chosen it stays, since a key that came back into use could repeat its stream.
    this.#ownKeys = this.#ownKeys.filter(({ suite }) => suite === (this.#remote?.crypto?.suite ?? suite));
    return this.#describe(BOTH_LAWS, directionOf(true, !this.holding));
  }

  /** Goes back to the description before an offer that was refused. */
  withdraw(): void {
    this.#version++;
    this.#lastMedia = this.#agreedMedia;
  }

  /** Throws `UnacceptableSdp`, and then nothing has changed. */
  answer(offer: string): Agreement & { sdp: string } {
    const remote = readDescription(offer, this.#srtp);
    this.#ownKeys = remote.crypto ? [this.#keyFor(remote.crypto, remote.address)] : [];
    this.#remote = remote;
    this.#ownEventType = remote.eventType;
    const direction = directionOf(receives(remote.direction), sends(remote.direction) && !this.holding);
    return { sdp: this.#describe([remote.format], direction), ...this.#agreement(remote) };
  }

  /** Throws `UnacceptableSdp`. */
  takeAnswer(answer: string): Agreement {
    const remote = readDescription(answer, this.#ownKeys.length > 0 ? 'required' : 'off');
    const agreement = this.#agreement(remote);
    this.#remote = remote;
    return agreement;
  }

  /** A peer at a new address cannot know how far our packets have counted, so it gets a new key (RFC 4568 §7.1.4). */
  #keyFor({ tag, suite }: Crypto, address: Address): Crypto {
    const before = this.#remote?.address;
    const moved = before && formatAddress(before) !== formatAddress(address) && !NULL_ADDRESSES.includes(address.ip);
    const kept = moved ? undefined : this.#ownKeys.find((own) => own.suite === suite);
    return kept ? { ...kept, tag } : newCrypto(tag, suite);
  }

  #agreement({ address, format, eventType, direction, crypto, rtcp, rtcpMux }: Description): Agreement {
    const own = this.#ownKeys.find(({ suite }) => suite === crypto?.suite);
    if (crypto && !own) throw new UnacceptableSdp(`we did not offer ${crypto.suite}`);
    const srtp = crypto &&
      own && { suite: own.suite, localKey: own.key, remoteKey: crypto.key, remoteMkiLength: crypto.mkiLength };
    this.#agreedMedia = this.#lastMedia;
    const events = { eventType, otherEventType: this.#ownEventType };
    return {
      stream: { remote: address, ...format, ...events, sending: receives(direction), srtp, rtcp, rtcpMux },
      held: this.holding || direction !== 'sendrecv',
    };
  }

  #describe(formats: Format[], direction: Direction): string {
    const audio = this.#audioLines(formats, direction);
    // Every line of the peer's keeps its place, and those that we do not take get port 0.
    const lines = this.#remote?.lines.flatMap(({ type, protocol, formats }, index) =>
      index === this.#remote?.index ? audio : `m=${type} 0 ${protocol} ${formats}`,
    );
    const media = (lines ?? audio).join('\r\n');
    if (media !== this.#lastMedia) this.#version++;
    this.#lastMedia = media;
    return this.current;
  }

  #audioLines(formats: Format[], direction: Direction): string[] {
    const events = this.#ownEventType === undefined ? [] : [this.#ownEventType];
    const profile =
      this.#remote?.lines[this.#remote.index]?.protocol ?? (this.#ownKeys.length > 0 ? 'RTP/SAVP' : 'RTP/AVP');
    return [
      `m=audio ${this.#local.port} ${profile} ${[...formats.map(({ payloadType }) => payloadType), ...events].join(' ')}`,
      ...formats.map(({ codec, payloadType }) => `a=rtpmap:${payloadType} ${codec}/8000`),
      ...events.flatMap((type) => [`a=rtpmap:${type} telephone-event/8000`, `a=fmtp:${type} 0-15`]),
      ...this.#ownKeys.map(writeCrypto),
      ...(this.#remote?.rtcpMux ? ['a=rtcp-mux'] : []),
      'a=ptime:20',
      `a=${direction}`,
    ];
  }
}
