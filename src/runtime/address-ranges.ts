import { BlockList, isIP } from 'node:net';

/** A set of IP addresses, from entries such as `192.0.2.7`, `10.0.0.0/8` and `2001:db8::/32`. */
export class AddressRanges {
  readonly #list = new BlockList();

  constructor(ranges: readonly string[]) {
    for (const range of ranges) {
      const [ip = '', bits] = range.split('/');
      if (bits === undefined) this.#list.addAddress(ip, familyOf(ip));
      else this.#list.addSubnet(ip, Number(bits), familyOf(ip));
    }
  }

  has(ip: string): boolean {
    return isIP(ip) !== 0 && this.#list.check(ip, familyOf(ip));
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
