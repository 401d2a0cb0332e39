import { LRUCache } from 'lru-cache';
import type { Fetcher, FetchRequest, Resource } from './resource.js';

const MAX_ENTRIES = 10_000;

export interface LibraryOptions<T> {
  readonly fetcher: Fetcher;
  readonly build: (resource: Resource) => T | Promise<T>;
  /** The most source bytes whose products are kept. */
  readonly capacity: number;
}

/** Fetches resources and builds something from each, which calls share until its bytes change. */
export class Library<T> {
  readonly #options: LibraryOptions<T>;
  readonly #built: LRUCache<string, Promise<T>>;

  constructor(options: LibraryOptions<T>) {
    this.#options = options;
    this.#built = new LRUCache({ max: MAX_ENTRIES, maxSize: options.capacity });
  }

  async load(request: FetchRequest): Promise<T> {
    const resource = await this.#options.fetcher.fetch(request);
    const key = [resource.url.href, resource.mediaType, resource.charset, resource.digest].join(' ');
    let built = this.#built.get(key);
    if (!built) {
      built = Promise.resolve(resource).then(this.#options.build);
      this.#built.set(key, built, { size: resource.bytes.length + 1 });
    }
    return built;
  }
}
