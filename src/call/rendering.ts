import type { Sound } from '../media/types.js';
import type { Mark, PromptError } from './prompt.js';

export type Rendered = Sound | Mark | PromptError;

/** What a part of a prompt becomes, item by item. It can be read while it grows, and read again. */
export class Rendering implements AsyncIterable<Rendered> {
  readonly #items: Rendered[] = [];
  #waiting: (() => void)[] = [];
  #complete = false;
  /** Resolves once it has all its items. */
  readonly done: Promise<void>;

  /** `make` must not reject, since after a barge-in nobody waits for it. */
  constructor(make: (add: (item: Rendered) => void) => Promise<void> | void) {
    const add = (item: Rendered): void => {
      this.#items.push(item);
      this.#wake();
    };
    this.done = Promise.resolve(make(add)).finally(() => {
      this.#complete = true;
      this.#wake();
    });
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Rendered> {
    for (let next = 0; next < this.#items.length || !this.#complete; ) {
      if (next < this.#items.length) yield this.#items[next++] as Rendered;
      else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
