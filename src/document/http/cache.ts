import { LRUCache } from 'lru-cache';
import type { Clock } from '../../runtime/clock.js';
import { MAX_RESOURCE_BYTES } from '../resource.js';
import { type CachedResponse, CacheEntry, type Freshness } from './cache-entry.js';
import { Flight } from './flight.js';
import { redirectTarget } from './redirect.js';
import { type Selection, selector } from './selection.js';
import type { HttpResponse, Transport } from './transport.js';

const MAX_ENTRIES = 10_000;
const MAX_BYTES = 4 * MAX_RESOURCE_BYTES;
const MAX_REMEMBERED_URL_BYTES = 1024 * 1024;
/** In milliseconds. Without it, a steady stream of calls would keep one stuck request alive for ever. */
const JOIN_WINDOW = 5000;

export interface Lookup extends Freshness {
  readonly url: URL;
  readonly cookie?: string;
}

/**
 * Answers GETs for all calls with as few requests as is safe.
 *
 * Everything is filed under the whole URL, so requests with different credentials never meet.
 */
export class HttpCache {
  readonly #transport: Transport;
  readonly #clock: Clock;
  readonly #entries = new LRUCache<string, CacheEntry>({
    max: MAX_ENTRIES,
    maxSize: MAX_BYTES,
    sizeCalculation: ({ response, cookie = '' }, href) =>
      href.length + cookie.length + JSON.stringify(response.headers).length + (response.resource?.bytes.length ?? 0),
  });
  readonly #flights = new Map<string, Flight<CacheEntry>>();
  /** Requests whose last answer was for one call only, so that waiting for another's is time lost. */
  readonly #unshared = new LRUCache<string, true>({
    max: MAX_ENTRIES,
    maxSize: MAX_REMEMBERED_URL_BYTES,
    sizeCalculation: (_, kind) => kind.length,
  });
  /** The requests under way. One that a POST or an operator overtakes is struck off, and its answer is not stored. */
  readonly #underWay = new Set<Lookup>();

  constructor(transport: Transport, clock: Clock) {
    this.#transport = transport;
    this.#clock = clock;
  }

  async get(lookup: Lookup, signal: AbortSignal): Promise<HttpResponse> {
    signal.throwIfAborted();
    const now = this.#clock.now();
    const stored = this.#stored(lookup);
    if (stored?.isFreshEnough(lookup, now)) return stored.response;
    if (!this.#unshared.has(kindOf(lookup))) {
      const flight = this.#flights.get(lookup.url.href);
      if (!flight || flight.abandoned || now - flight.started > JOIN_WINDOW) return this.#lead(lookup, signal);
      const merged = await flight.join(signal);
      if (merged.mergeable && merged.suits(lookup.cookie)) return merged.response;
    }
    return (await this.#refresh(lookup, signal)).response;
  }

  /** Forgets what is known of a URL, because it has changed. */
  invalidate({ href }: URL): void {
    this.#entries.delete(href);
    this.#flights.delete(href);
    for (const lookup of this.#underWay) if (lookup.url.href === href) this.#underWay.delete(lookup);
  }

  list(selection: Selection): CachedResponse[] {
    return this.#describe(this.#selected(selection));
  }

  /** Forgets these entries and those that they redirect to, and gives them. */
  expire(selection: Selection): CachedResponse[] {
    const expired = new Set(this.#selected(selection));
    for (const { url, response } of expired) {
      const target = response.headers.location && redirectTarget(url, response.headers.location);
      const next = target instanceof URL && this.#entries.peek(target.href);
      if (next) expired.add(next);
    }
    // An answer that is on its way may be from before the change.
    const meant = selector(selection);
    const awaited = [...this.#underWay].filter(({ url }) => meant(url, 0));
    for (const { url } of [...expired, ...awaited]) this.invalidate(url);
    return this.#describe([...expired]);
  }

  #selected(selection: Selection): CacheEntry[] {
    const [meant, now] = [selector(selection), this.#clock.now()];
    return [...this.#entries.values()].filter((entry) => meant(entry.url, entry.ageAt(now) * 1000));
  }

  #describe(entries: readonly CacheEntry[]): CachedResponse[] {
    const now = this.#clock.now();
    return entries.map((entry) => entry.describe(now)).sort((a, b) => (a.url < b.url ? -1 : 1));
  }

  #stored({ url, cookie }: Lookup): CacheEntry | undefined {
    const entry = this.#entries.get(url.href);
    return entry?.suits(cookie) ? entry : undefined;
  }

  /** Starts a request that others may join. */
  async #lead(lookup: Lookup, signal: AbortSignal): Promise<HttpResponse> {
    const { href } = lookup.url;
    const flight: Flight<CacheEntry> = new Flight(this.#clock.now(), (shared) =>
      this.#refresh(lookup, shared).finally(() => {
        if (this.#flights.get(href) === flight) this.#flights.delete(href);
      }),
    );
    this.#flights.set(href, flight);
    return (await flight.join(signal)).response;
  }

  async #refresh(lookup: Lookup, signal: AbortSignal): Promise<CacheEntry> {
    const { url, cookie, maxAge } = lookup;
    const stored = this.#stored(lookup);
    // Caches on the way must keep to the document's maxage too.
    const cacheControl = maxAge === undefined ? undefined : `max-age=${Math.floor(maxAge)}`;
    const headers = { cookie, 'cache-control': cacheControl, ...stored?.conditions };
    this.#underWay.add(lookup);
    try {
      const response = await this.#transport.send({ url, headers }, signal);
      const entry =
        stored && response.status === 304
          ? new CacheEntry(url, stored.cookie, stored.confirmedBy(response), this.#clock.now())
          : new CacheEntry(url, cookie, response, this.#clock.now());
      if (this.#underWay.has(lookup) && response.status < 500) this.#remember(lookup, entry);
      return entry;
    } finally {
      this.#underWay.delete(lookup);
    }
  }

  #remember(lookup: Lookup, entry: CacheEntry): void {
    if (entry.storable) this.#entries.set(lookup.url.href, entry);
    else if (this.#stored(lookup)) this.#entries.delete(lookup.url.href);
    if (entry.mergeable && entry.suits(undefined)) this.#unshared.delete(kindOf(lookup));
    else this.#unshared.set(kindOf(lookup), true);
  }
}

/** A URL may have one answer for all who come without a cookie, and yet a personal one for the rest. */
function kindOf({ url, cookie }: Lookup): string {
  return `${cookie === undefined ? 'anonymous' : 'known'} ${url.href}`;
}
