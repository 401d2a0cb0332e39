import type { Clock } from './clock.js';

const SWEEPS = 32;

/** Entries that all live equally long, and are swept as new ones come, so that none needs a timer. */
export class ExpiringMap<Value> {
  readonly #entries = new Map<string, { value: Value; expires: number }>();
  readonly #clock: Clock;
  readonly #lifetime: number;
  readonly #capacity: number;
  #nextSweep = 0;

  constructor(clock: Clock, lifetime: number, capacity: number) {
    this.#clock = clock;
    this.#lifetime = lifetime;
    this.#capacity = capacity;
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.expires > this.#clock.now() ? entry.value : undefined;
  }

  set(key: string, value: Value): void {
    const now = this.#clock.now();
    this.#entries.delete(key);
    if (now >= this.#nextSweep || this.#entries.size >= this.#capacity) this.#sweep(now);
    this.#entries.set(key, { value, expires: now + this.#lifetime });
  }

  /** In batches, because V8 steps over all the places of deleted entries to find a map's first. */
  #sweep(now: number): void {
    this.#nextSweep = now + this.#lifetime / SWEEPS;
    const room = this.#entries.size >= this.#capacity ? this.#capacity / SWEEPS : 0;
    for (const [oldest, { expires }] of this.#entries) {
      if (expires > now && this.#entries.size <= this.#capacity - room) break;
      this.#entries.delete(oldest);
    }
  }
}
