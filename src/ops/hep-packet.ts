// HEP version 3, in which Homer takes copies of SIP messages.
import { isIPv4 } from 'node:net';
import type { HepSettings } from '../gateway/settings.js';
import type { Passing } from '../sip/transport/tap.js';

export const HEP_MAGIC = 'HEP3';
const MAX_DATAGRAM = 65_507;
const HEADER_BYTES = 6;
const CHUNKS = {
  ...{ family: 1, protocol: 2, source4: 3, destination4: 4, source6: 5, destination6: 6 },
  ...{ sourcePort: 7, destinationPort: 8, seconds: 9, microseconds: 10, payloadType: 11 },
  ...{ agent: 12, password: 14, payload: 15, correlation: 17 },
};
const FAMILIES = { ipv4: 2, ipv6: 10 };
const IP_PROTOCOLS = { UDP: 17, TCP: 6, TLS: 6 };
const SIP = 1;

export interface Capture extends Passing {
  /** Microseconds since 1970. */
  readonly time: number;
  readonly correlationId: string;
}

/** A message that no datagram can hold is cut short. */
export function hepPacket(capture: Capture, { id, password }: HepSettings): Buffer {
  const { direction, protocol, local, remote, bytes, time, correlationId } = capture;
  const [source, destination] = direction === 'in' ? [remote, local] : [local, remote];
  const ipv4 = isIPv4(source.ip) && isIPv4(destination.ip);
  const details = Buffer.concat([
    chunk('family', integer(ipv4 ? FAMILIES.ipv4 : FAMILIES.ipv6, 1)),
    chunk('protocol', integer(IP_PROTOCOLS[protocol], 1)),
    ...(ipv4
      ? [chunk('source4', ipv4Bytes(source.ip)), chunk('destination4', ipv4Bytes(destination.ip))]
      : [chunk('source6', ipv6Bytes(source.ip)), chunk('destination6', ipv6Bytes(destination.ip))]),
    chunk('sourcePort', integer(source.port, 2)),
    chunk('destinationPort', integer(destination.port, 2)),
    chunk('seconds', integer(Math.floor(time / 1e6), 4)),
    chunk('microseconds', integer(time % 1e6, 4)),
    chunk('payloadType', integer(SIP, 1)),
    chunk('agent', integer(id, 4)),
    ...(password ? [chunk('password', Buffer.from(password))] : []),
    chunk('correlation', Buffer.from(correlationId)),
  ]);
  const payload = chunk('payload', bytes.subarray(0, MAX_DATAGRAM - details.length - 2 * HEADER_BYTES));
  const length = HEADER_BYTES + details.length + payload.length;
  return Buffer.concat([Buffer.from(HEP_MAGIC), integer(length, 2), details, payload]);
}

/** A vendor, which is 0 for the standard chunks, a type, and a length that counts these six bytes too. */
function chunk(type: keyof typeof CHUNKS, content: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + content.length);
  bytes.writeUInt32BE(CHUNKS[type]);
  bytes.writeUInt16BE(bytes.length, 4);
  bytes.set(content, HEADER_BYTES);
  return bytes;
}

function integer(value: number, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  bytes.writeUIntBE(value, 0, size);
  return bytes;
}

function ipv4Bytes(ip: string): Buffer {
  return Buffer.from(ip.split('.').map(Number));
}

function ipv6Bytes(ip: string): Buffer {
  // A URL rewrites a dotted ending in hexadecimal.
  const { hostname } = new URL(`http://[${isIPv4(ip) ? `::ffff:${ip}` : ip.replace(/%.*/, '')}]`);
  const [head = '', tail = ''] = hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.replace(/(\w+):?/g, (_, group) => group.padStart(4, '0')));
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}
