import { BlockList, isIP } from 'node:net';

const MAX_KNOWN = 256;

/** A set of IP addresses, from entries such as `192.0.2.7`, `10.0.0.0/8` and `2001:db8::/32`. */
export class AddressRanges {
  readonly #list = new BlockList();
  /** A check makes a native object, and most are about the same few peers. */
  readonly #known = new Map<string, boolean>();

  constructor(ranges: readonly string[]) {
    for (const range of ranges) {
      const [ip = '', bits] = range.split('/');
      if (bits === undefined) this.#list.addAddress(ip, familyOf(ip));
      else this.#list.addSubnet(ip, Number(bits), familyOf(ip));
    }
  }

  has(ip: string): boolean {
    const known = this.#known.get(ip);
    if (known !== undefined) return known;
    if (isIP(ip) === 0) return false;
    if (this.#known.size === MAX_KNOWN) this.#known.clear();
    const inside = this.#list.check(ip, familyOf(ip));
    this.#known.set(ip, inside);
    return inside;
  }
}

export const LOOPBACK_RANGES = ['127.0.0.0/8', '::1'];

export function isAddressRange(text: string): boolean {
  const [, ip = '', bits = '0'] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  return isIP(ip) !== 0 && Number(bits) <= (isIP(ip) === 6 ? 128 : 32);
}

function familyOf(ip: string): 'ipv4' | 'ipv6' {
  return isIP(ip) === 6 ? 'ipv6' : 'ipv4';
}
