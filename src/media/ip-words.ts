import { isIPv4 } from 'node:net';

/** An address as the core takes it: 128 bits, with IPv4 in its IPv6-mapped form. */
export type IpWords = [number, number, number, number];

const MAPPED = 0xffff;

export function ipToWords(ip: string): IpWords {
  if (isIPv4(ip)) return [0, 0, MAPPED, ip.split('.').reduce((word, part) => word * 256 + Number(part), 0)];
  // The URL parser rewrites every spelling as hexadecimal groups around one `::` at most.
  const canonical = new URL(`http://[${ip.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((side) => side.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  const bytes = Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
  return [bytes.readUInt32BE(0), bytes.readUInt32BE(4), bytes.readUInt32BE(8), bytes.readUInt32BE(12)];
}

/** Reads the 16 bytes of an address at `offset`. */
export function readIp(bytes: Buffer, offset: number): string {
  const mapped =
    bytes.readUInt32BE(offset) === 0 &&
    bytes.readUInt32BE(offset + 4) === 0 &&
    bytes.readUInt32BE(offset + 8) === MAPPED;
  if (mapped) return `${bytes[offset + 12]}.${bytes[offset + 13]}.${bytes[offset + 14]}.${bytes[offset + 15]}`;
  return bytes.toString('hex', offset, offset + 16).replace(/(.{4})(?!$)/g, '$1:');
}
