import CachePolicy from 'http-cache-semantics';
import { describeUrl } from '../position.js';
import type { FetchRequest } from '../resource.js';
import type { HeaderValues, HttpResponse } from './transport.js';

/** In seconds. A guess from Last-Modified could otherwise hide an edit for weeks. */
const MAX_GUESSED_LIFETIME = 300;

export type Freshness = Pick<FetchRequest, 'maxAge' | 'maxStale'>;

/** An entry as an operator sees it. Times are in seconds. */
export interface CachedResponse {
  /** Without its credentials, and with `?...` for its query. */
  readonly url: string;
  readonly status: number;
  readonly type?: string;
  readonly bytes: number;
  readonly age: number;
  /** At 0, the server is asked before its next use. */
  readonly freshFor: number;
}

/** A response to a GET, with the rules on who else may have it and for how long. */
export class CacheEntry {
  /** In seconds. */
  readonly #lifetime: number;
  readonly #ageOnArrival: number;
  readonly #arrived: number;
  readonly #directives: Readonly<Record<string, unknown>>;
  readonly #varies: readonly string[];
  /** The server says that caches may reuse it, which is more than not forbidding it. */
  readonly #offered: boolean;
  readonly #storable: boolean;

  /** `cookie` is the Cookie header that it answers, and `now` is in milliseconds on any clock. */
  constructor(
    readonly url: URL,
    readonly cookie: string | undefined,
    readonly response: HttpResponse,
    now: number,
  ) {
    const { status, headers } = response;
    const policy = new CachePolicy(
      { headers: url.username || url.password ? { authorization: 'Basic' } : {} },
      { status, headers: { ...headers, 'cache-control': headers['cache-control']?.toLowerCase() } },
    );
    const directives = policy.toObject().rescc;
    const stated = 'max-age' in directives || 's-maxage' in directives || headers.expires !== undefined;
    this.#lifetime = stated ? policy.maxAge() : Math.min(policy.maxAge(), MAX_GUESSED_LIFETIME);
    this.#ageOnArrival = Math.max(Number.parseInt(headers.age ?? '', 10) || 0, 0);
    this.#arrived = now;
    this.#directives = directives;
    this.#varies = headers.vary?.toLowerCase().split(/\s*,\s*/) ?? [];
    this.#offered = this.#says('public') || (stated && this.#lifetime > 0);
    this.#storable = status < 400 && policy.storable();
  }

  /** Whether it belongs in a cache that all calls use. */
  get storable(): boolean {
    return this.#storable && !this.#personal && (this.cookie === undefined || this.#offered);
  }

  /** Whether calls that asked while it was on its way may have it, if it suits them. */
  get mergeable(): boolean {
    return !this.#personal && !this.#says('no-cache');
  }

  /** The headers that ask the server whether it still holds. */
  get conditions(): HeaderValues {
    const { etag, 'last-modified': modified } = this.response.headers;
    return { 'if-none-match': etag, 'if-modified-since': modified };
  }

  /** Whether it also answers a request with this Cookie header. Servers often forget `Vary: Cookie`. */
  suits(cookie: string | undefined): boolean {
    if (cookie === this.cookie) return true;
    if (this.#varies.includes('cookie')) return false;
    return this.#offered || (this.cookie === undefined && this.#lifetime > 0);
  }

  /** In seconds, with its time in caches on the way. */
  ageAt(now: number): number {
    return this.#ageOnArrival + (now - this.#arrived) / 1000;
  }

  describe(now: number): CachedResponse {
    const { url, response } = this;
    const age = this.ageAt(now);
    return {
      url: describeUrl(url) + (url.search && '?...'),
      status: response.status,
      type: response.resource?.mediaType,
      bytes: response.resource?.bytes.length ?? 0,
      age: Math.floor(age),
      freshFor: Math.max(Math.ceil(this.#lifetime - age), 0),
    };
  }

  /** Whether it will do without asking the server, by VoiceXML 2.0 section 6.1.2. */
  isFreshEnough({ maxAge = Number.POSITIVE_INFINITY, maxStale = 0 }: Freshness, now: number): boolean {
    const age = this.ageAt(now);
    if (maxAge === 0 || age > maxAge) return false;
    const neverStale = this.#says('no-cache', 'must-revalidate', 'proxy-revalidate', 's-maxage');
    return age < this.#lifetime + (neverStale ? 0 : maxStale);
  }

  /** The response, brought up to date by a 304. */
  confirmedBy({ headers, setCookies }: HttpResponse): HttpResponse {
    return {
      ...this.response,
      headers: { ...this.response.headers, age: undefined, date: undefined, ...headers },
      setCookies,
    };
  }

  get #personal(): boolean {
    return this.response.setCookies.length > 0 || this.#says('private', 'no-store') || this.#varies.includes('*');
  }

  #says(...directives: string[]): boolean {
    return directives.some((name) => name in this.#directives);
  }
}
