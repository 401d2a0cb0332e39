// Reads what a peer's session description says about its audio (RFC 4566).
import { isIP } from 'node:net';
import { parse, parsePayloads } from 'sdp-transform';
import type { Codec } from '../../media/types.js';
import { type Address, isPort } from '../../runtime/network.js';

export type Direction = 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive';

export interface Format {
  readonly codec: Codec;
  readonly payloadType: number;
}

/** A media line, with as much as a refusal has to repeat. */
export interface MediaLine {
  readonly type: string;
  readonly protocol: string;
  readonly formats: string;
}

export interface Description {
  readonly lines: readonly MediaLine[];
  /** Which of the lines the rest describes. */
  readonly index: number;
  readonly address: Address;
  readonly direction: Direction;
  /** The first G.711 format, since the order is the peer's preference. */
  readonly format: Format;
  readonly eventType?: number;
}

/** A description that no call can be made from. */
export class UnacceptableSdp extends Error {}

type Media = ReturnType<typeof parse>['media'][number];

export const STATIC_TYPES: Record<Codec, number> = { PCMU: 0, PCMA: 8 };
const CODECS = ['PCMU', 'PCMA'] as const;

export function readDescription(text: string): Description {
  const session = parse(text);
  const lines = session.media.map(({ type, protocol, payloads }) => ({
    type,
    protocol,
    formats: String(payloads ?? 0),
  }));
  for (const [index, media] of session.media.entries()) {
    if (media.type !== 'audio' || media.protocol !== 'RTP/AVP' || !isPort(media.port)) continue;
    const format = formatsOf(media).find(isG711);
    if (!format) continue;
    const ip = String((media.connection ?? session.connection)?.ip);
    if (!isIP(ip)) throw new UnacceptableSdp('the audio has no IP address');
    const declared = media.direction ?? session.direction ?? 'sendrecv';
    // The null address is the old way to hold (RFC 3264 §8.4).
    const direction = ip === '0.0.0.0' ? directionOf(sends(declared), false) : declared;
    const eventType = formatsOf(media).find(({ codec }) => codec === 'TELEPHONE-EVENT')?.payloadType;
    return { lines, index, address: { ip, port: media.port }, direction, format, eventType };
  }
  throw new UnacceptableSdp('there is no G.711 audio over RTP/AVP');
}

/** The line's 8 kHz formats, in its order. */
function formatsOf(media: Media): { codec?: string; payloadType: number }[] {
  return parsePayloads(media.payloads ?? '')
    .filter((payloadType) => Number.isInteger(payloadType) && payloadType >= 0 && payloadType < 128)
    .map((payloadType) => {
      const map = media.rtp.find(({ payload }) => payload === payloadType);
      if (!map) return { codec: CODECS.find((codec) => STATIC_TYPES[codec] === payloadType), payloadType };
      return { codec: (map.rate ?? 8000) === 8000 ? String(map.codec).toUpperCase() : undefined, payloadType };
    });
}

function isG711(format: { codec?: string; payloadType: number }): format is Format {
  return CODECS.some((codec) => codec === format.codec);
}

export function sends(direction: Direction): boolean {
  return direction === 'sendrecv' || direction === 'sendonly';
}

export function receives(direction: Direction): boolean {
  return direction === 'sendrecv' || direction === 'recvonly';
}

export function directionOf(sending: boolean, receiving: boolean): Direction {
  if (sending) return receiving ? 'sendrecv' : 'sendonly';
  return receiving ? 'recvonly' : 'inactive';
}
