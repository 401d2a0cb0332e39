import { UserError } from '../runtime/errors.js';
import { loadAddon, whyUnavailable } from './addon.js';
import type { EngineName } from './engine.js';
import { type Codec, type Dsp, KEY_METHODS, KEYS, type Key, type KeyMethod } from './types.js';
import { wasmDsp } from './wasm-dsp.js';
import { pick } from './wire.js';

export interface FoundKey {
  readonly key: Key;
  readonly method: KeyMethod;
  readonly milliseconds: number;
}

/** What an RTP packet holds. */
export type Payload = Codec | 'event';
const PAYLOADS: readonly Payload[] = ['PCMU', 'PCMA', 'event'];

/** Without a name, the addon if it loads. The two give the same results, so the fallback is silent. */
export function loadDsp(engine?: EngineName): Dsp {
  if (engine === 'wasm') return wasmDsp;
  try {
    return loadAddon();
  } catch (error) {
    if (engine === 'native') throw new UserError(whyUnavailable(error));
    return wasmDsp;
  }
}

/** The live detector, on one stream of audio or of packets that is not in a call. */
export class KeyFinder {
  readonly #finder;

  constructor(dsp: Dsp) {
    this.#finder = new dsp.KeyFinder();
  }

  /** Times are where the tones start, counted from the first sample. */
  samples(samples: Int16Array): FoundKey[] {
    return readKeys(this.#finder.samples(samples));
  }

  codes(codes: Uint8Array, codec: Codec): FoundKey[] {
    return readKeys(this.#finder.codes(codes, codec === 'PCMA'));
  }

  /** A key gets the time of the packet that confirms it. */
  packet(datagram: Uint8Array, payload: Payload, milliseconds: number): FoundKey[] {
    return readKeys(this.#finder.packet(datagram, PAYLOADS.indexOf(payload), milliseconds));
  }
}

function readKeys(words: Uint32Array | undefined): FoundKey[] {
  if (!words) return [];
  return Array.from({ length: words.length / 3 }, (_, index) => ({
    key: pick(KEYS, pick(words, 3 * index)),
    method: pick(KEY_METHODS, pick(words, 3 * index + 1)),
    milliseconds: pick(words, 3 * index + 2),
  }));
}
