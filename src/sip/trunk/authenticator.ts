import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Clock } from '../../runtime/clock.js';
import { ExpiringMap } from '../../runtime/expiring-map.js';
import { type DigestFields, digestResponse, readDigest } from '../message/digest.js';
import type { SipRequest } from '../message/parser.js';
import type { Verdict } from '../message/stateless-response.js';
import type { TrunkSettings } from './settings.js';

const REALM = 'tipring';
const NONCE_LIFETIME = 60_000;
const MAX_USES = 200_000;
/** Wrong passwords from one address, each within a minute of the last, that bar it for a minute. */
const MAX_GUESSES = 10;

type Account = NonNullable<TrunkSettings['authenticate']>;

function same(left: string, right: string): boolean {
  const [a, b] = [Buffer.from(left), Buffer.from(right)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** Checks callers' digests. A challenge is signed, not stored, so a flood of them costs no memory. */
export class Authenticator {
  readonly #clock: Clock;
  readonly #secret = randomBytes(32);
  readonly #used: ExpiringMap<true>;
  readonly #guesses: ExpiringMap<number>;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#guesses = new ExpiringMap(clock, 60_000, MAX_USES);
    this.#used = new ExpiringMap(clock, NONCE_LIFETIME, MAX_USES);
  }

  /** The request's answer to a challenge of ours. */
  answerIn(request: SipRequest): DigestFields | undefined {
    return request
      .getHeaders('Authorization')
      .map(readDigest)
      .find((fields) => fields?.realm === REALM);
  }

  challenge(accounts: readonly Account[], ip: string, stale = false): Verdict {
    const stamp = `${Math.floor(this.#clock.now())}.${randomBytes(6).toString('hex')}`;
    const fields = `realm="${REALM}", nonce="${this.#sign(stamp, ip)}", qop="auth"${stale ? ', stale=true' : ''}`;
    // MD5 goes first, since equipment that knows nothing else often reads only one challenge.
    const algorithms = [...new Set(accounts.map(({ algorithm }) => algorithm))].sort();
    const headers = algorithms.map((algorithm) => `WWW-Authenticate: Digest ${fields}, algorithm=${algorithm}`);
    return { status: 401, reason: 'Unauthorized', headers };
  }

  /** `stale` is a nonce that is old, is another's, or has been used just so before. It says nothing of the password. */
  check(
    request: SipRequest,
    fields: DigestFields,
    account: Account,
    ip: string,
  ): 'right' | 'stale' | 'wrong' | 'barred' {
    const { nonce = '', nc, uri = '', response = '', algorithm = 'MD5' } = fields;
    const stamp = nonce.slice(0, nonce.lastIndexOf('.'));
    const fresh = this.#clock.now() - Number.parseInt(stamp, 10) < NONCE_LIFETIME;
    const use = `${nonce} ${fields.qop && nc?.slice(0, 8)}`;
    if (!fresh || !same(nonce, this.#sign(stamp, ip)) || this.#used.get(use)) return 'stale';
    // Only whoever gets our replies has a good nonce, so a forged address cannot bar another's.
    const guesses = this.#guesses.get(ip) ?? 0;
    if (guesses >= MAX_GUESSES) return 'barred';
    const expected = digestResponse(fields, account.password, { method: request.method, uri, body: request.body });
    if (algorithm.toUpperCase() !== account.algorithm || !same(response.toLowerCase(), expected)) {
      this.#guesses.set(ip, guesses + 1);
      return 'wrong';
    }
    this.#used.set(use, true);
    return 'right';
  }

  #sign(stamp: string, ip: string): string {
    return `${stamp}.${createHmac('sha256', this.#secret).update(`${stamp} ${ip}`).digest('hex').slice(0, 24)}`;
  }
}
