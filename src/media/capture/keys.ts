import { formatAddress } from '../../runtime/network.js';
import { type FoundKey, KeyFinder, type Payload } from '../key-finder.js';
import type { Dsp } from '../types.js';
import { type ByteReader, CaptureError } from './byte-reader.js';
import { datagramIn, isKnownLink } from './datagrams.js';
import { readFrames } from './frames.js';

const MAX_STREAMS = 50_000;
const FIRST_DYNAMIC_TYPE = 96;
/** Below this lie DNS and the like, whose packets can pass for RTP. */
const FIRST_MEDIA_PORT = 1024;

export interface CapturedKey extends FoundKey {
  readonly from: string;
  readonly to: string;
}

/** The keys of all RTP streams, in order, timed from the first packet. Throws a `CaptureError`. */
export function* keysInCapture(reader: ByteReader, dsp: Dsp): Generator<CapturedKey> {
  const streams = new Map<string, KeyFinder>();
  let origin: number | undefined;
  let unknownLink: number | undefined;
  let cutPackets = 0;
  for (const frame of readFrames(reader)) {
    origin ??= frame.seconds;
    if (!isKnownLink(frame.linkType)) unknownLink = frame.linkType;
    const datagram = datagramIn(frame);
    if (!datagram || Math.min(datagram.from.port, datagram.to.port) < FIRST_MEDIA_PORT) continue;
    const payload = payloadOf(datagram.payload);
    if (!payload) continue;
    if (datagram.cut) {
      cutPackets++;
      continue;
    }
    const [from, to] = [formatAddress(datagram.from), formatAddress(datagram.to)];
    const finder = streams.get(`${from} ${to}`) ?? new KeyFinder(dsp);
    if (streams.set(`${from} ${to}`, finder).size > MAX_STREAMS)
      throw new CaptureError(`it has more than ${MAX_STREAMS} RTP streams`);
    const milliseconds = Math.max(Math.round((frame.seconds - origin) * 1000), 0);
    for (const key of finder.packet(datagram.payload, payload, milliseconds)) yield { ...key, from, to };
  }
  if (cutPackets > 0) throw new CaptureError(`${cutPackets} RTP packets are truncated by the capture's snap length`);
  if (streams.size > 0) return;
  throw new CaptureError(
    unknownLink === undefined
      ? 'it has no RTP with G.711 or telephone events'
      : `its link type ${unknownLink} is not supported`,
  );
}

/** A capture may lack the SDP, so events are known by their shape: a dynamic type and four bytes. */
function payloadOf(datagram: Buffer): Payload | undefined {
  if (datagram.length < 12 || datagram.readUInt8(0) >> 6 !== 2) return undefined;
  const type = datagram.readUInt8(1) & 0x7f;
  if (type === 0 || type === 8) return type === 0 ? 'PCMU' : 'PCMA';
  const flags = datagram.readUInt8(0);
  const fixed = 12 + 4 * (flags & 15);
  const extension = flags & 0x10 && datagram.length >= fixed + 4 ? 4 + 4 * datagram.readUInt16BE(fixed + 2) : 0;
  const padding = flags & 0x20 ? datagram.readUInt8(datagram.length - 1) : 0;
  return type >= FIRST_DYNAMIC_TYPE && datagram.length - fixed - extension - padding === 4 ? 'event' : undefined;
}
