import { readFile, stat } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import type { Clock } from '../runtime/clock.js';
import { fileProblem } from '../runtime/errors.js';
import { createResource, FetchError, MAX_RESOURCE_BYTES, type Resource, TOO_LARGE } from './resource.js';
import { weightIn } from './weight.js';

interface Look {
  /** When it began. */
  readonly seen: number;
  readonly resource: Promise<Resource>;
}

/** Reads local files, each only once for as long as it does not change. */
export class FileSource {
  readonly #clock: Clock;
  readonly #trustedFor: number;
  readonly #cache = new LRUCache<string, Look & { version: string }>({ maxSize: 4 * MAX_RESOURCE_BYTES });
  /** The busier the gateway, the more calls come while one is under way. */
  readonly #underWay = new Map<string, Look>();

  constructor(clock: Clock, trustedFor = 0) {
    this.#trustedFor = trustedFor;
    this.#clock = clock;
  }

  async read(url: URL): Promise<Resource> {
    const seen = this.#clock.now();
    const recent = this.#underWay.get(url.href) ?? this.#cache.get(url.href);
    const look = recent && seen < recent.seen + this.#trustedFor ? recent : { seen, resource: this.#look(url, seen) };
    if (look !== recent) this.#underWay.set(url.href, look);
    try {
      return await look.resource;
    } catch (error) {
      this.#cache.delete(url.href);
      throw new FetchError(url, fileProblem(error));
    } finally {
      if (this.#underWay.get(url.href) === look) this.#underWay.delete(url.href);
    }
  }

  async #look(url: URL, seen: number): Promise<Resource> {
    const status = await stat(url);
    // A pipe or a device could be read for ever.
    if (!status.isFile()) throw new Error('it is not a file');
    if (status.size > MAX_RESOURCE_BYTES) throw new Error(TOO_LARGE);
    const version = `${status.ino} ${status.size} ${status.ctimeMs}`;
    const cached = this.#cache.get(url.href);
    const resource =
      cached?.version === version ? cached.resource : readFile(url).then((bytes) => createResource(url, bytes));
    this.#cache.set(url.href, { version, seen, resource }, { size: weightIn(this.#cache, status.size) });
    return resource;
  }
}
