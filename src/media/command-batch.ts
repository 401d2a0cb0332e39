import type { Command } from './wire.js';

const USUAL_WORDS = 4096;

/** Gathers commands in one buffer, which is used again, since a stream gives fifty a second. */
export class CommandBatch {
  #words = new Uint32Array(USUAL_WORDS);
  #bytes = new Uint8Array(this.#words.buffer);
  #length = 0;

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  /** A payload follows its command as its count of bytes, and then four a word. */
  add(command: Command, payload?: Uint8Array): void {
    const start = this.#length;
    this.#length += command.length + (payload ? 1 + Math.ceil(payload.length / 4) : 0);
    if (this.#length > this.#words.length) this.#resize(2 * this.#length, start);
    this.#words.set(command, start);
    if (!payload) return;
    this.#words[start + command.length] = payload.length;
    this.#bytes.set(payload, 4 * (start + command.length + 1));
  }

  /** Empties it. The words are good until the next `add`. */
  take(): Uint32Array {
    const words = this.#words.subarray(0, this.#length);
    this.#length = 0;
    if (this.#words.length > USUAL_WORDS) this.#resize(USUAL_WORDS, 0);
    return words;
  }

  #resize(size: number, kept: number): void {
    const words = new Uint32Array(size);
    words.set(this.#words.subarray(0, kept));
    this.#words = words;
    this.#bytes = new Uint8Array(words.buffer);
  }
}
