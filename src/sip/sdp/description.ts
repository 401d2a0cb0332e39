// Reads what a peer's session description says about its audio (RFC 4566).
import { isIP } from 'node:net';
import { parse, parsePayloads } from 'sdp-transform';
import { type Codec, SRTP_SUITES } from '../../media/types.js';
import { type Address, isPort } from '../../runtime/network.js';
import { type Crypto, readCrypto, type SrtpPolicy } from './crypto.js';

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
  /** The first key that we can use. */
  readonly crypto?: Crypto;
  readonly rtcp?: Address;
  readonly rtcpMux: boolean;
}

/** A description that no call can be made from. */
export class UnacceptableSdp extends Error {}

type Media = ReturnType<typeof parse>['media'][number];

export const STATIC_TYPES: Record<Codec, number> = { PCMU: 0, PCMA: 8 };
export const NULL_ADDRESSES = ['0.0.0.0', '::'];
const CODECS = ['PCMU', 'PCMA'] as const;

/** An offer is read twice running: to screen it, and to answer it. */
let last: { text: string; lines: MediaLine[]; session: ReturnType<typeof parse> } | undefined;

export function readDescription(text: string, srtp: SrtpPolicy): Description {
  if (last?.text !== text) {
    const lines = text.split(/[\r\n]/).filter((line) => line.startsWith('m='));
    last = { text, lines: lines.map(readMediaLine), session: parse(text) };
  }
  const { lines, session } = last;
  let problem = 'there is no G.711 audio over RTP';
  for (const [index, media] of session.media.entries()) {
    if (media.type !== 'audio' || !/^RTP\/S?AVPF?$/.test(media.protocol) || !isPort(media.port)) continue;
    const format = formatsOf(media).find(isG711);
    if (!format) continue;
    const crypto = srtp === 'off' ? undefined : media.crypto?.map(readCrypto).find(Boolean);
    if (!crypto && (srtp === 'required' || media.protocol.startsWith('RTP/S'))) {
      problem = srtp === 'off' ? 'SRTP is turned off' : `SRTP needs a key for ${SRTP_SUITES.join(' or ')}`;
      continue;
    }
    const ip = String((media.connection ?? session.connection)?.ip);
    if (!isIP(ip)) throw new UnacceptableSdp('the audio has no IP address');
    const declared = media.direction ?? session.direction ?? 'sendrecv';
    // The null address is the old way to hold (RFC 3264 §8.4).
    const direction = NULL_ADDRESSES.includes(ip) ? directionOf(sends(declared), false) : declared;
    const eventType = formatsOf(media).find(({ codec }) => codec === 'TELEPHONE-EVENT')?.payloadType;
    const [address, rtcpMux] = [{ ip, port: media.port }, media.rtcpMux !== undefined];
    return { lines, index, address, direction, format, eventType, crypto, rtcp: rtcpAddress(media, ip), rtcpMux };
  }
  throw new UnacceptableSdp(problem);
}

/** The parser gives nothing of a line that it does not know, such as one with a count of ports. */
function readMediaLine(line: string): MediaLine {
  const [type, , protocol, ...formats] = line.slice('m='.length).trimEnd().split(/\s+/);
  if (!type || !protocol) throw new UnacceptableSdp('a media line is malformed');
  return { type, protocol, formats: formats.join(' ') || '0' };
}

/** RFC 3605. */
function rtcpAddress({ rtcp }: Media, mediaIp: string): Address | undefined {
  if (!rtcp || !isPort(rtcp.port)) return undefined;
  return { ip: isIP(String(rtcp.address)) ? String(rtcp.address) : mediaIp, port: rtcp.port };
}

/** The line's 8 kHz formats, in its order. */
function formatsOf(media: Media): { codec?: string; payloadType: number }[] {
  return [...new Set(parsePayloads(media.payloads ?? ''))]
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
