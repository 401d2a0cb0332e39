// `tipring/dsp`: the gateway's codec and key detector, for 8 kHz mono audio.
import type { EngineName } from './media/engine.js';
import { type FoundKey, KeyFinder, loadDsp } from './media/key-finder.js';
import type { Codec, Dsp, Key } from './media/types.js';

export type { Codec, Key };

export interface DspOptions {
  /** By default native, or WASM where that cannot be loaded. Both give the same results. */
  readonly engine?: EngineName;
}

export interface DetectedKey {
  readonly key: Key;
  /** Seconds from the first sample to the start of the tones. */
  readonly time: number;
}

let defaultDsp: Dsp | undefined;

function dspFor({ engine }: DspOptions): Dsp {
  if (engine === 'native' || engine === 'wasm') return loadDsp(engine);
  if (engine !== undefined) throw new TypeError(`the engine must be "native" or "wasm", not "${engine}"`);
  defaultDsp ??= loadDsp();
  return defaultDsp;
}

/** Linear samples to G.711. */
export function encodeG711(samples: Int16Array, codec: Codec, options: DspOptions = {}): Uint8Array {
  return dspFor(options).encode(checkedSamples(samples), checkedCodec(codec) === 'PCMA');
}

/** G.711 to linear samples. */
export function decodeG711(codes: Uint8Array, codec: Codec, options: DspOptions = {}): Int16Array {
  return dspFor(options).decode(checkedCodes(codes), checkedCodec(codec) === 'PCMA');
}

/** Hears keys in one stream, which may come in pieces of any size. Each press is reported once. */
export class DtmfDetector {
  readonly #finder: KeyFinder;

  constructor(options: DspOptions = {}) {
    this.#finder = new KeyFinder(dspFor(options));
  }

  /** The keys that these samples confirm. */
  push(samples: Int16Array): DetectedKey[] {
    return this.#finder.samples(checkedSamples(samples)).map(detected);
  }

  /** The same for G.711. */
  pushG711(codes: Uint8Array, codec: Codec): DetectedKey[] {
    return this.#finder.codes(checkedCodes(codes), checkedCodec(codec)).map(detected);
  }
}

function detected({ key, milliseconds }: FoundKey): DetectedKey {
  return { key, time: milliseconds / 1000 };
}

function checkedSamples(samples: Int16Array): Int16Array {
  if (samples instanceof Int16Array) return samples;
  throw new TypeError('samples must be an Int16Array');
}

function checkedCodes(codes: Uint8Array): Uint8Array {
  if (codes instanceof Uint8Array) return codes;
  throw new TypeError('G.711 must be a Uint8Array or a Buffer');
}

function checkedCodec(codec: Codec): Codec {
  if (codec === 'PCMU' || codec === 'PCMA') return codec;
  throw new TypeError(`the codec must be "PCMU" or "PCMA", not "${codec}"`);
}
