import type { Clock } from '../runtime/clock.js';
import { readDataUrl } from './data-source.js';
import { FileSource } from './file-source.js';
import type { HttpCache } from './http/cache.js';
import { HttpSource, isHttp } from './http/source.js';
import type { TransportOptions } from './http/transport.js';
import { FetchError, type Fetcher, type FetchRequest, type Resource } from './resource.js';

const DEFAULT_TIMEOUT = 10_000;
const ABANDONED = 'the fetch was abandoned';
const MAY_READ_FILES = ['file:', 'tipring:'];

export interface FetcherOptions extends TransportOptions {
  /** For this many milliseconds after a look at a file, it is taken not to have changed. */
  readonly trustsFilesFor?: number;
}

/** Fetches `file:`, `data:` and HTTP URLs, within a deadline. */
export class SystemFetcher implements Fetcher {
  readonly #clock: Clock;
  readonly #files: FileSource;
  readonly #http: HttpSource;

  constructor(clock: Clock, options: FetcherOptions = {}) {
    this.#http = new HttpSource(clock, options);
    this.#files = new FileSource(clock, options.trustsFilesFor);
    this.#clock = clock;
  }

  /** All that is built from a response is filed under its bytes, so no other cache outlives an entry of this one. */
  get cache(): Pick<HttpCache, 'list' | 'expire'> {
    return this.#http.cache;
  }

  async fetch(request: FetchRequest): Promise<Resource> {
    const { timeout = DEFAULT_TIMEOUT, signal, charset } = request;
    const url = new URL(request.url);
    url.hash = '';
    if (signal?.aborted) throw new FetchError(url, ABANDONED);
    const controller = new AbortController();
    let giveUp: (problem: string) => void;
    // A connection that is still being made does not notice the signal.
    const givenUp = new Promise<never>((_, reject) => {
      giveUp = (problem) => {
        controller.abort(new FetchError(url, problem));
        reject(controller.signal.reason);
      };
    });
    const abandon = (): void => giveUp(ABANDONED);
    const timer = this.#clock.after(timeout, () => giveUp(`it did not arrive within ${timeout} ms`));
    signal?.addEventListener('abort', abandon);
    try {
      const resource = await Promise.race([givenUp, this.#read({ ...request, url }, controller)]);
      return charset && !resource.charset ? { ...resource, charset } : resource;
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', abandon);
    }
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  /** A controller makes its signal only on demand, which is dearer than reading a file that is cached. */
  async #read(request: FetchRequest, controller: AbortController): Promise<Resource> {
    const { url, referrer } = request;
    if (isHttp(url)) return this.#http.read(request, controller.signal);
    if (url.protocol === 'data:') return readDataUrl(url);
    if (url.protocol !== 'file:') throw new FetchError(url, `${url.protocol} URLs are not supported`);
    if (referrer && !MAY_READ_FILES.includes(referrer.protocol)) {
      const source = isHttp(referrer) ? 'the network' : `a ${referrer.protocol} URL`;
      throw new FetchError(url, `a document from ${source} may not read local files`);
    }
    return this.#files.read(url);
  }
}
