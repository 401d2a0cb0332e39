import { randomInt } from 'node:crypto';
import { codeOf } from '../runtime/errors.js';

export interface PortLimits {
  readonly first: number;
  readonly last: number;
}

/** Just below the ports that Linux hands out by itself. */
export const DEFAULT_PORTS: PortLimits = { first: 16384, last: 32767 };

/** How many ports that other programs hold are tried before giving up. */
const MAX_COLLISIONS = 200;

export class NoPortError extends Error {}

/**
 * Hands out even ports in rotation, so that a finished call's late packets meet no new call.
 * The odd port after each goes with it.
 */
export class PortRange {
  readonly #limits: PortLimits;
  readonly #first: number;
  readonly #count: number;
  readonly #taken = new Set<number>();
  #cursor: number;

  constructor(limits: PortLimits) {
    this.#limits = limits;
    this.#first = limits.first + (limits.first % 2);
    this.#count = Math.floor((limits.last - this.#first) / 2) + 1;
    this.#cursor = randomInt(this.#count);
  }

  /** What `bind` gives for the first port on which it succeeds. */
  async take<T>(bind: (port: number) => Promise<T>): Promise<T> {
    let collisions = 0;
    for (let step = 0; step < this.#count && collisions < MAX_COLLISIONS; step++) {
      this.#cursor = (this.#cursor + 1) % this.#count;
      const port = this.#first + 2 * this.#cursor;
      if (this.#taken.has(port)) continue;
      this.#taken.add(port);
      try {
        return await bind(port);
      } catch (error) {
        this.release(port);
        if (codeOf(error) !== 'EADDRINUSE') throw error;
        collisions++;
      }
    }
    throw new NoPortError(`no RTP port is free in ${this.#limits.first}-${this.#limits.last}`);
  }

  release(port: number): void {
    this.#taken.delete(port);
  }
}
