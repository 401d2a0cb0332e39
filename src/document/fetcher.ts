import type { Clock } from '../runtime/clock.js';
import { FileSource } from './file-source.js';
import { HttpSource, isHttp } from './http-source.js';
import { FetchError, type Fetcher, type FetchRequest, type Resource } from './resource.js';

const DEFAULT_TIMEOUT = 10_000;

/** Fetches files and HTTP URLs, within a deadline. */
export class SystemFetcher implements Fetcher {
  readonly #clock: Clock;
  readonly #files = new FileSource();
  readonly #http = new HttpSource();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  async fetch(request: FetchRequest): Promise<Resource> {
    const { timeout = DEFAULT_TIMEOUT, signal } = request;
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
      return await Promise.race([givenUp, this.#read({ ...request, url }, controller.signal)]);
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', abandon);
    }
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  async #read({ url, referrer, method = 'GET', fields = [] }: FetchRequest, signal: AbortSignal): Promise<Resource> {
    if (isHttp(url)) return this.#http.read(url, method, fields, signal);
    if (url.protocol !== 'file:') throw new FetchError(url, `${url.protocol} URLs are not supported`);
    if (referrer && isHttp(referrer)) throw new FetchError(url, 'a document from the network may not read local files');
    return this.#files.read(url);
  }
}
