import { readFileSync } from 'node:fs';
import { initSync } from '../../wasm/pkg/core.js';

export * from '../../wasm/pkg/core.js';

/** The memory of this thread's instance of the core. */
export const { memory } = initSync({ module: readFileSync(new URL('../../wasm/pkg/core_bg.wasm', import.meta.url)) });

/** The part of that memory through which one object of the core takes its input. */
export class Inbox {
  readonly length: number;
  readonly #start: number;
  #view = new Uint8Array();

  constructor(owner: { inboxStart(): number; inboxLength(): number }) {
    this.#start = owner.inboxStart();
    this.length = owner.inboxLength();
  }

  /** Copies in as many bytes as fit, and gives their count. */
  put(bytes: Uint8Array): number {
    // A view is emptied when the memory grows.
    if (this.#view.length === 0) this.#view = new Uint8Array(memory.buffer, this.#start, this.length);
    this.#view.set(bytes.length > this.length ? bytes.subarray(0, this.length) : bytes);
    return Math.min(bytes.length, this.length);
  }
}
