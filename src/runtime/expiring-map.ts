import type { Clock } from './clock.js';

/** Entries that all live equally long, and are swept as new ones come, so that none needs a timer. */
export class ExpiringMap<Value> {
  readonly #entries = new Map<string, { value: Value; expires: number }>();
  readonly #clock: Clock;
  readonly #lifetime: number;
  readonly #capacity: number;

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
    for (const [oldest, { expires }] of this.#entries) {
      if (expires > now && this.#entries.size < this.#capacity) break;
      this.#entries.delete(oldest);
    }
    this.#entries.set(key, { value, expires: now + this.#lifetime });
  }
}
