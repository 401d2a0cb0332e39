import type { Clock } from '../../runtime/clock.js';
import { FetchError, type FetchRequest, type Resource } from '../resource.js';
import { browserHeaders } from './browsing.js';
import { HttpCache } from './cache.js';
import { encodeForm } from './form.js';
import { redirectTarget } from './redirect.js';
import { type HttpRequest, type HttpResponse, Transport, type TransportOptions } from './transport.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const REDIRECTS_THAT_KEEP_THE_BODY = [307, 308];

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** Fetches over HTTP and HTTPS, following redirects with the call's cookies. */
export class HttpSource {
  readonly cache: HttpCache;
  readonly #transport: Transport;

  constructor(clock: Clock, options: TransportOptions) {
    this.#transport = new Transport(options);
    this.cache = new HttpCache(this.#transport, clock);
  }

  async read(request: FetchRequest, signal: AbortSignal): Promise<Resource> {
    const { cookies, maxAge, maxStale, browsing, referrer } = request;
    const visited: URL[] = [];
    let { url, body } = encodeForm(request);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const cookie = cookies?.headerFor(url);
      visited.push(url);
      const added = browsing && referrer && browserHeaders(referrer, visited, body !== undefined);
      const { status, headers, setCookies, resource } =
        body || browsing
          ? await this.#send(
              { url, headers: { cookie, ...added }, body, wantsErrorPage: browsing !== undefined },
              signal,
            )
          : await this.cache.get({ url, cookie, maxAge, maxStale }, signal);
      cookies?.accept(url, setCookies);
      if (resource) return resource;
      if (!REDIRECTS.includes(status) || !headers.location) {
        throw new FetchError(url, `the server answered ${status}`, status);
      }
      const next = redirectTarget(url, headers.location);
      if (next instanceof FetchError) throw next;
      // A server that has taken a POST often sends us to the page that it changed.
      if (body && next.origin === url.origin) this.cache.invalidate(next);
      if (!REDIRECTS_THAT_KEEP_THE_BODY.includes(status)) body = undefined;
      url = next;
    }
    throw new FetchError(request.url, `it redirects more than ${MAX_REDIRECTS} times`);
  }

  close(): Promise<void> {
    return this.#transport.close();
  }

  async #send(request: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    const response = await this.#transport.send(request, signal);
    if (request.body && response.status < 400) this.cache.invalidate(request.url);
    return response;
  }
}
