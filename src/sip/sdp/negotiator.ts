import { randomInt } from 'node:crypto';
import { isIPv6 } from 'node:net';
import type { Stream } from '../../media/types.js';
import type { Address } from '../../runtime/network.js';
import { PRODUCT } from '../message/stateless-response.js';
import {
  type Description,
  type Direction,
  directionOf,
  type Format,
  readDescription,
  receives,
  STATIC_TYPES,
  sends,
} from './description.js';

const DEFAULT_EVENT_TYPE = 101;
const BOTH_LAWS: Format[] = [
  { codec: 'PCMU', payloadType: STATIC_TYPES.PCMU },
  { codec: 'PCMA', payloadType: STATIC_TYPES.PCMA },
];

/** Our side of one call's offers and answers (RFC 3264). */
export class Negotiator {
  readonly #local: Address;
  readonly #sessionId = randomInt(2 ** 31);
  #version = 0;
  #lastMedia = '';
  #remote?: Description;
  #ownEventType: number | undefined = DEFAULT_EVENT_TYPE;

  constructor(local: Address) {
    this.#local = local;
  }

  offer(): string {
    this.#ownEventType ??= DEFAULT_EVENT_TYPE;
    return this.#describe(BOTH_LAWS, 'sendrecv');
  }

  /** Throws `UnacceptableSdp`, and then nothing has changed. */
  answer(offer: string): { sdp: string; stream: Stream } {
    const remote = readDescription(offer);
    this.#remote = remote;
    this.#ownEventType = remote.eventType;
    const direction = directionOf(receives(remote.direction), sends(remote.direction));
    return { sdp: this.#describe([remote.format], direction), stream: this.#stream(remote) };
  }

  /** Throws `UnacceptableSdp`. */
  takeAnswer(answer: string): Stream {
    this.#remote = readDescription(answer);
    return this.#stream(this.#remote);
  }

  #stream({ address, format, eventType, direction }: Description): Stream {
    return { remote: address, ...format, eventType, otherEventType: this.#ownEventType, sending: receives(direction) };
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
    const address = `IN ${isIPv6(this.#local.ip) ? 'IP6' : 'IP4'} ${this.#local.ip}`;
    const origin = `o=- ${this.#sessionId} ${this.#version} ${address}`;
    return ['v=0', origin, `s=${PRODUCT}`, `c=${address}`, 't=0 0', media, ''].join('\r\n');
  }

  #audioLines(formats: Format[], direction: Direction): string[] {
    const events = this.#ownEventType === undefined ? [] : [this.#ownEventType];
    return [
      `m=audio ${this.#local.port} RTP/AVP ${[...formats.map(({ payloadType }) => payloadType), ...events].join(' ')}`,
      ...formats.map(({ codec, payloadType }) => `a=rtpmap:${payloadType} ${codec}/8000`),
      ...events.flatMap((type) => [`a=rtpmap:${type} telephone-event/8000`, `a=fmtp:${type} 0-15`]),
      'a=ptime:20',
      `a=${direction}`,
    ];
  }
}
