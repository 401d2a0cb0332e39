import { wavHeader } from '../media/audio/wav.js';
import { SAMPLE_RATE } from '../media/types.js';
import { wasmDsp } from '../media/wasm-dsp.js';

interface Format {
  readonly extension: string;
  encode(samples: Int16Array): Buffer;
  /** In bytes. */
  sizeOf(samples: Int16Array): number;
}

const WAV: Format = {
  extension: 'wav',
  encode: ({ buffer, byteOffset, byteLength }) =>
    Buffer.concat([wavHeader(byteLength), Buffer.from(buffer, byteOffset, byteLength)]),
  sizeOf: ({ byteLength }) => wavHeader(0).length + byteLength,
};

const g711 = (extension: string, aLaw: boolean): Format => ({
  extension,
  encode: (samples) => Buffer.from(wasmDsp.encode(samples, aLaw)),
  sizeOf: ({ length }) => length,
});

/** By media type. WAV is 16-bit, and the others are raw G.711. */
export const RECORDING_FORMATS: ReadonlyMap<string, Format> = new Map([
  ['audio/wav', WAV],
  ['audio/x-wav', WAV],
  ['audio/basic', g711('ulaw', false)],
  ['audio/x-alaw-basic', g711('alaw', true)],
]);

export const encodeWav = WAV.encode;

/** In milliseconds. */
export function durationOf({ length }: Int16Array): number {
  return (1000 * length) / SAMPLE_RATE;
}
