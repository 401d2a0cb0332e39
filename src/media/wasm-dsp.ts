import type { Dsp, RawKeyFinder } from './types.js';
import { decode, encode, Inbox, KeyFinder } from './wasm-core.js';

class WasmKeyFinder implements RawKeyFinder {
  readonly #core = new KeyFinder();
  readonly #inbox = new Inbox(this.#core);

  samples({ buffer, byteOffset, byteLength }: Int16Array): Uint32Array | undefined {
    return this.#inParts(new Uint8Array(buffer, byteOffset, byteLength), (length) => this.#core.samples(length));
  }

  codes(codes: Uint8Array, aLaw: boolean): Uint32Array | undefined {
    if (codes.length > this.#inbox.length) return this.#inParts(codes, (length) => this.#core.codes(length, aLaw));
    return this.#core.codes(this.#inbox.put(codes), aLaw) ? this.#core.found() : undefined;
  }

  packet(datagram: Uint8Array, payload: number, milliseconds: number): Uint32Array | undefined {
    return this.#core.packet(this.#inbox.put(datagram), payload, milliseconds) ? this.#core.found() : undefined;
  }

  #inParts(bytes: Uint8Array, take: (length: number) => boolean): Uint32Array | undefined {
    const words: number[] = [];
    for (let at = 0; at < bytes.length; at += this.#inbox.length) {
      if (take(this.#inbox.put(bytes.subarray(at)))) words.push(...this.#core.found());
    }
    return words.length > 0 ? Uint32Array.from(words) : undefined;
  }
}

export const wasmDsp: Dsp = { encode, decode, KeyFinder: WasmKeyFinder };
