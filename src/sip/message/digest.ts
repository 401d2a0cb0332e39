// Digest authentication (RFC 3261 §22, RFC 7616, RFC 8760). sip.js's own knows only MD5, and one challenge.
import { createHash, randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'sip.js/lib/core/index.js';
import { quote, readParameters, splitOutside, unquote } from './syntax.js';

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);
const ANSWER_HEADERS = { 'WWW-Authenticate': 'Authorization', 'Proxy-Authenticate': 'Proxy-Authorization' };
/** A proxy and a server may each ask, and each may find its nonce stale. */
const MAX_ROUNDS = 4;

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

/** The fields of a challenge or of its answer, without their quotes. */
export type DigestFields = Readonly<Record<string, string | undefined>>;

export interface SignedRequest {
  readonly method: string;
  readonly uri: string;
  readonly body?: string;
}

function hashName({ algorithm = 'MD5' }: DigestFields): string | undefined {
  return HASHES.get(algorithm.toUpperCase().replace(/-SESS$/, ''));
}

/** Nothing for another scheme, or an algorithm that we lack. */
export function readDigest(header: string): DigestFields | undefined {
  const list = /^Digest\s(.*)/is.exec(header)?.[1] ?? '';
  const pairs = Object.entries(readParameters(splitOutside(list, ',')));
  const fields = Object.fromEntries(pairs.map(([name, value]) => [name, unquote(value ?? '')]));
  return fields.nonce && hashName(fields) ? fields : undefined;
}

/** The `response` that belongs with an answer's other fields. */
export function digestResponse(
  fields: DigestFields,
  password: string,
  { method, uri, body = '' }: SignedRequest,
): string {
  const { username, realm, nonce, qop, nc, cnonce, algorithm = '' } = fields;
  const hash = (...parts: (string | undefined)[]): string =>
    createHash(hashName(fields) ?? '')
      .update(parts.join(':'))
      .digest('hex');
  const account = hash(username, realm, password);
  const secret = /-sess$/i.test(algorithm) ? hash(account, nonce, cnonce) : account;
  const request = qop === 'auth-int' ? hash(method, uri, hash(body)) : hash(method, uri);
  return qop ? hash(secret, nonce, nc, cnonce, qop, request) : hash(secret, nonce, request);
}

/** Answers the challenges that one request meets on its way. */
export class Challenges {
  readonly #credentials?: Credentials;
  readonly #met = new Map<string, { header: string; fields: DigestFields; uses: number }>();
  #rounds = 0;

  constructor(credentials?: Credentials) {
    this.#credentials = credentials;
  }

  /** Whether the request is worth sending again. A realm that asks twice has refused our password. */
  take(response: IncomingMessage | undefined): boolean {
    if (!response || !this.#credentials || ++this.#rounds > MAX_ROUNDS) return false;
    const seen = new Set<string>();
    let news = false;
    for (const [question, header] of Object.entries(ANSWER_HEADERS)) {
      for (const fields of response
        .getHeaders(question)
        .map(readDigest)
        .filter((read) => read !== undefined)) {
        const key = `${header} ${fields.realm}`;
        // A realm lists its algorithms best first.
        if (seen.has(key)) continue;
        seen.add(key);
        if (this.#met.has(key) && fields.stale?.toLowerCase() !== 'true') continue;
        this.#met.set(key, { header, fields, uses: 0 });
        news = true;
      }
    }
    return news;
  }

  /** The headers that answer every challenge so far. */
  answers(request: SignedRequest): string[] {
    const { username = '', password = '' } = this.#credentials ?? {};
    return [...this.#met.values()].map((challenge) => {
      const { realm = '', nonce, opaque, algorithm, qop: offered = '' } = challenge.fields;
      const qop = ['auth', 'auth-int'].find((kind) => splitOutside(offered.toLowerCase(), ',').includes(kind));
      const nc = qop && (++challenge.uses).toString(16).padStart(8, '0');
      const cnonce = qop && randomBytes(8).toString('hex');
      const quoted = { username, realm, nonce, uri: request.uri, cnonce, opaque };
      const bare = { algorithm, qop, nc };
      const response = digestResponse({ ...quoted, ...bare }, password, request);
      return `${challenge.header}: Digest ${[...list({ ...quoted, response }, quote), ...list(bare, String)].join(', ')}`;
    });
  }
}

function list(fields: DigestFields, write: (value: string) => string): string[] {
  return Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${write(value)}`));
}
