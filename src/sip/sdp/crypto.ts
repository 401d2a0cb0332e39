// SRTP keys in a session description (RFC 4568).
import { randomBytes } from 'node:crypto';
import { SRTP_KEY_BYTES, SRTP_SUITES, type SrtpSuite } from '../../media/types.js';

export const SRTP_POLICIES = ['off', 'optional', 'required'] as const;
/** `optional` takes SRTP where it is offered, and offers plain RTP. */
export type SrtpPolicy = (typeof SRTP_POLICIES)[number];

const MAX_MKI_BYTES = 128;
const TAG = /^\d{1,9}$/;

export interface Crypto {
  readonly tag: number;
  readonly suite: SrtpSuite;
  readonly key: Buffer;
  readonly mkiLength?: number;
}

/** Nothing for a suite or a session parameter that we lack. */
export function readCrypto(line: {
  id: number;
  suite: string;
  config: string;
  sessionConfig?: string;
}): Crypto | undefined {
  const suite = SRTP_SUITES.find((known) => known === String(line.suite).toUpperCase());
  const [, encoded = '', mki = '0'] = /^inline:([\w+/=]+)(?:\|[\d^]+)?(?:\|\d+:(\d+))?$/.exec(line.config) ?? [];
  const key = Buffer.from(encoded, 'base64');
  // A hint at the replay window, and any parameter with a dash in front, may be ignored.
  const plain = /^(WSH=\d+|-\S*)?$/.test(line.sessionConfig ?? '');
  if (!TAG.test(String(line.id))) return undefined;
  if (!suite || !plain || key.length !== SRTP_KEY_BYTES || Number(mki) > MAX_MKI_BYTES) return undefined;
  return { tag: line.id, suite, key, mkiLength: Number(mki) };
}

export function newCrypto(tag: number, suite: SrtpSuite): Crypto {
  return { tag, suite, key: randomBytes(SRTP_KEY_BYTES) };
}

export function writeCrypto({ tag, suite, key }: Crypto): string {
  return `a=crypto:${tag} ${suite} inline:${key.toString('base64')}`;
}
