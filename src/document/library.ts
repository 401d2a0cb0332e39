import { LRUCache } from 'lru-cache';
import type { Fetcher, FetchRequest, Resource } from './resource.js';
import { weightIn } from './weight.js';

export interface LibraryOptions<T> {
  readonly fetcher: Fetcher;
  readonly build: (resource: Resource) => T | Promise<T>;
  /** The most bytes that are kept. */
  readonly capacity: number;
  /** By default a product weighs as much as its source. */
  readonly sizeOf?: (product: T) => number;
}

/** Fetches resources and builds something from each, which calls share until its bytes change. */
export class Library<T> {
  readonly #options: LibraryOptions<T>;
  readonly #built: LRUCache<string, Promise<T>>;

  constructor(options: LibraryOptions<T>) {
    this.#options = options;
    this.#built = new LRUCache({ maxSize: options.capacity });
  }

  async load(request: FetchRequest): Promise<T> {
    return this.productOf(await this.#options.fetcher.fetch(request));
  }

  /** For a resource that has been fetched already. */
  async productOf(resource: Resource): Promise<T> {
    const key = [resource.url.href, resource.mediaType, resource.charset, resource.digest].join(' ');
    const known = this.#built.get(key);
    if (known) return known;
    const built = Promise.resolve(resource).then(this.#options.build);
    this.#built.set(key, built, { size: weightIn(this.#built, key.length + resource.bytes.length) });
    const product = await built;
    // A new value, because the cache ignores a new size for the same one.
    if (this.#options.sizeOf)
      this.#built.set(key, Promise.resolve(product), {
        size: weightIn(this.#built, key.length + this.#options.sizeOf(product)),
      });
    return product;
  }
}
