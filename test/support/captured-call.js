import { closeSync, openSync, writeFileSync } from 'node:fs';
import { ByteReader } from '../../dist/media/capture/byte-reader.js';
import { keysInCapture } from '../../dist/media/capture/keys.js';
import { loadDsp } from '../../dist/media/key-finder.js';
import { keyTones, toG711 } from './audio.js';
import { LINKS, pcap, pcapng } from './captures.js';
import { eventPayload, rtpPacket } from './rtp-peer.js';

const TONES = toG711(keyTones('4'), 'PCMA');
/** Tones one way, an event the other way, and packets that are not RTP. */
export const CALL = [
  { milliseconds: 0, payload: Buffer.from('OPTIONS sip:a SIP/2.0\r\n\r\n') },
  { milliseconds: 0, to: 53, payload: rtpPacket({ payloadType: 101, payload: eventPayload('1', 160) }) },
  ...Array.from({ length: 10 }, (_, sequence) => ({
    milliseconds: 1000 + 20 * sequence,
    payload: rtpPacket({
      payloadType: 8,
      sequence,
      timestamp: 160 * sequence,
      payload: TONES.subarray(160 * sequence, 160 * sequence + 160),
    }),
  })),
  {
    milliseconds: 2500,
    from: 5000,
    to: 4000,
    payload: rtpPacket({ payloadType: 96, payload: eventPayload('#', 160) }),
  },
];

export const FORMS = {
  ...Object.fromEntries(Object.entries(LINKS).map(([name, link]) => [`pcap of ${name}`, pcap(CALL, { link })])),
  'pcap of IPv6': pcap(CALL, { ipv6: true }),
  'big-endian pcap in nanoseconds': pcap(CALL, { little: false, nano: true }),
  pcapng: pcapng(CALL),
  'big-endian pcapng': pcapng(CALL, { little: false }),
};

/** What the product finds in these bytes, which go by way of a file at `path`. */
export function keysInFile(path, bytes) {
  writeFileSync(path, bytes);
  const file = openSync(path, 'r');
  try {
    return [...keysInCapture(new ByteReader(file), loadDsp())];
  } finally {
    closeSync(file);
  }
}
