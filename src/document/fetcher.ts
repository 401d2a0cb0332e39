import type { Clock } from '../runtime/clock.js';
import { readDataUrl } from './data-source.js';
import { FileSource } from './file-source.js';
import { HttpSource, isHttp } from './http/source.js';
import type { TransportOptions } from './http/transport.js';
import { FetchError, type Fetcher, type FetchRequest, type Resource } from './resource.js';

const DEFAULT_TIMEOUT = 10_000;
const MAY_READ_FILES = ['file:', 'tipring:'];

/** Fetches `file:`, `data:` and HTTP URLs, within a deadline. */
export class SystemFetcher implements Fetcher {
  readonly #clock: Clock;
  readonly #files = new FileSource();
  readonly #http: HttpSource;

  constructor(clock: Clock, options: TransportOptions = {}) {
    this.#http = new HttpSource(clock, options);
    this.#clock = clock;
  }

  async fetch(request: FetchRequest): Promise<Resource> {
    const { timeout = DEFAULT_TIMEOUT, signal, charset } = request;
    const url = new URL(request.url);
    url.hash = '';
    const controller = new AbortController();
    const giveUp = (problem: string): void => controller.abort(new FetchError(url, problem));
    const abandon = (): void => giveUp('the fetch was abandoned');
    // A connection that is still being made does not notice the signal.
    const givenUp = new Promise<never>((_, reject) => {
      controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
    });
    const timer = this.#clock.after(timeout, () => giveUp(`it did not arrive within ${timeout} ms`));
    if (signal?.aborted) abandon();
    signal?.addEventListener('abort', abandon);
    try {
      const resource = await Promise.race([givenUp, this.#read({ ...request, url }, controller.signal)]);
      return charset && !resource.charset ? { ...resource, charset } : resource;
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', abandon);
    }
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  async #read(request: FetchRequest, signal: AbortSignal): Promise<Resource> {
    const { url, referrer } = request;
    signal.throwIfAborted();
    if (isHttp(url)) return this.#http.read(request, signal);
    if (url.protocol === 'data:') return readDataUrl(url);
    if (url.protocol !== 'file:') throw new FetchError(url, `${url.protocol} URLs are not supported`);
    if (referrer && !MAY_READ_FILES.includes(referrer.protocol)) {
      const source = isHttp(referrer) ? 'the network' : `a ${referrer.protocol} URL`;
      throw new FetchError(url, `a document from ${source} may not read local files`);
    }
    return this.#files.read(url);
  }
}
