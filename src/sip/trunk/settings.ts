import { LOOPBACK_RANGES } from '../../runtime/address-ranges.js';
import type { Credentials } from '../message/digest.js';
import type { SipUri } from '../message/uri.js';
import type { SrtpPolicy } from '../sdp/crypto.js';

export interface Limits {
  readonly calls?: number;
  readonly callsPerSecond?: number;
}

export interface TargetSettings {
  readonly uri: SipUri;
  /** Lower goes first. Equals share the calls. */
  readonly priority: number;
}

/** Times are in milliseconds unless they say otherwise. One that is left out is turned off. */
export interface TrunkSettings {
  readonly name: string;
  /** Address ranges that calls may come from, besides those of its targets. */
  readonly allow: readonly string[];
  /** What a caller has to prove. */
  readonly authenticate?: Credentials & { readonly algorithm: string };
  readonly targets: readonly TargetSettings[];
  readonly proxy?: SipUri;
  /** The host part of our URIs. By default that of the target. */
  readonly domain?: string;
  /** What we answer challenges with. */
  readonly credentials?: Credentials;
  /** `expires` is in seconds. */
  readonly register?: { readonly user: string; readonly expires: number };
  readonly callerId?: string;
  /** For a carrier that wants its account in From. The caller id then goes in P-Asserted-Identity. */
  readonly fromUser?: string;
  /** Patterns of the numbers that are dialled through it. */
  readonly dials: readonly string[];
  readonly verifyCertificate: boolean;
  readonly healthCheck?: number;
  readonly keepAlive?: number;
  readonly failoverTimeout: number;
  readonly srtp: SrtpPolicy;
  readonly latch: boolean;
  /** Whether a bridge sends it keys by INFO. */
  readonly infoKeys: boolean;
  /** Whether its REFER makes us place a call. */
  readonly acceptTransfers: boolean;
  readonly mediaTimeout?: number;
  /** In seconds. */
  readonly sessionExpires?: number;
  readonly limits: Limits;
}

export const TRUNK_DEFAULTS = {
  allow: [],
  targets: [],
  dials: ['*'],
  verifyCertificate: true,
  healthCheck: 30_000,
  failoverTimeout: 4000,
  srtp: 'optional',
  latch: false,
  infoKeys: false,
  acceptTransfers: true,
  mediaTimeout: 60_000,
  sessionExpires: 1800,
  limits: {},
} as const satisfies Partial<TrunkSettings>;

/** Stands in where no trunk is configured. Load tests often send no media, so it waits longer for that. */
export const LOOPBACK_TRUNK: TrunkSettings = {
  ...TRUNK_DEFAULTS,
  name: 'loopback',
  allow: LOOPBACK_RANGES,
  mediaTimeout: 600_000,
};
