// Finds the UDP datagram in a captured frame.
import type { Address } from '../../runtime/network.js';
import { readIp } from '../ip-words.js';
import type { CapturedFrame } from './frames.js';

export interface Datagram {
  readonly from: Address;
  readonly to: Address;
  readonly payload: Buffer;
  /** Whether the capture's snap length cut it short. */
  readonly cut: boolean;
}

const UDP = 17;
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
const IP_TYPES = [0x0800, 0x86dd];

/** By link type: where the link's header ends, and where in it an EtherType stands. */
const LINKS = new Map<number, { length: number; typeAt?: number }>([
  [0, { length: 4 }], // BSD loopback
  [1, { length: 14, typeAt: 12 }], // Ethernet
  [12, { length: 0 }], // raw IP, under four numbers
  [101, { length: 0 }],
  [228, { length: 0 }],
  [229, { length: 0 }],
  [108, { length: 4 }], // OpenBSD loopback
  [113, { length: 16, typeAt: 14 }], // Linux "any"
  [276, { length: 20, typeAt: 0 }], // and its second version
]);

export function isKnownLink(linkType: number): boolean {
  return LINKS.has(linkType);
}

export function datagramIn({ linkType, bytes }: CapturedFrame): Datagram | undefined {
  const link = LINKS.get(linkType);
  if (!link || bytes.length < link.length) return undefined;
  let start = link.length;
  if (link.typeAt !== undefined) {
    let type = bytes.readUInt16BE(link.typeAt);
    for (; VLAN_TAGS.includes(type) && start + 4 <= bytes.length; start += 4) type = bytes.readUInt16BE(start + 2);
    if (!IP_TYPES.includes(type)) return undefined;
  }
  return fromIp(bytes.subarray(start));
}

function fromIp(packet: Buffer): Datagram | undefined {
  if (packet.length < 28) return undefined;
  const first = packet.readUInt8(0);
  // RTP is far too small to be fragmented.
  if (first >> 4 === 4 && packet[9] === UDP && (packet.readUInt16BE(6) & 0x3fff) === 0) {
    return fromUdp(
      packet.subarray((first & 15) * 4),
      packet.subarray(12, 16).join('.'),
      packet.subarray(16, 20).join('.'),
    );
  }
  if (first >> 4 !== 6 || packet[6] !== UDP || packet.length < 48) return undefined;
  return fromUdp(packet.subarray(40), readIp(packet, 8), readIp(packet, 24));
}

function fromUdp(segment: Buffer, source: string, destination: string): Datagram | undefined {
  if (segment.length < 8) return undefined;
  const length = segment.readUInt16BE(4);
  return {
    from: { ip: source, port: segment.readUInt16BE(0) },
    to: { ip: destination, port: segment.readUInt16BE(2) },
    payload: segment.subarray(8, length),
    cut: segment.length < length,
  };
}
