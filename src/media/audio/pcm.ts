import { decode } from '../wasm-core.js';

/** An audio file that cannot be played. The message names the cause. */
export class AudioError extends Error {}

export type Encoding = 'mu-law' | 'a-law' | 'u8' | 's8' | 's16' | 's24' | 's32' | 'f32' | 'f64';

/** The samples of a file, as the file stores them. */
export interface Pcm {
  readonly encoding: Encoding;
  readonly bigEndian: boolean;
  readonly channels: number;
  readonly rate: number;
  readonly data: Buffer;
}

const WIDTH: Record<Encoding, number> = {
  'mu-law': 1,
  'a-law': 1,
  u8: 1,
  s8: 1,
  s16: 2,
  s24: 3,
  s32: 4,
  f32: 4,
  f64: 8,
};
const FULL_SCALE = 32768;

/** Whole frames in the data. A frame is one sample of each channel. */
export function frameCount({ encoding, channels, data }: Pcm): number {
  return Math.floor(data.length / (WIDTH[encoding] * channels));
}

/** Frames from `start` up to `end` as 16-bit samples, with the channels mixed. */
export function readMono(pcm: Pcm, start: number, end: number): Int16Array {
  const stride = WIDTH[pcm.encoding] * pcm.channels;
  const sampleAt = reader(pcm, pcm.data.subarray(start * stride, end * stride));
  const mono = new Int16Array(end - start);
  for (let frame = 0; frame < mono.length; frame++) {
    let sum = 0;
    for (let channel = 0; channel < pcm.channels; channel++) sum += sampleAt(frame * pcm.channels + channel);
    mono[frame] = Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, Math.round(sum / pcm.channels)));
  }
  return mono;
}

function reader({ encoding, bigEndian }: Pcm, data: Buffer): (index: number) => number {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const little = !bigEndian;
  switch (encoding) {
    case 'mu-law':
    case 'a-law': {
      const samples = decode(data, encoding === 'a-law');
      return (index) => samples[index] ?? 0;
    }
    case 'u8':
      return (index) => (view.getUint8(index) - 128) * 256;
    case 's8':
      return (index) => view.getInt8(index) * 256;
    case 's16':
      return (index) => view.getInt16(index * 2, little);
    case 's24':
      return (index) => (little ? data.readIntLE(index * 3, 3) : data.readIntBE(index * 3, 3)) / 256;
    case 's32':
      return (index) => view.getInt32(index * 4, little) / 65536;
    case 'f32':
      return (index) => view.getFloat32(index * 4, little) * FULL_SCALE;
    case 'f64':
      return (index) => view.getFloat64(index * 8, little) * FULL_SCALE;
  }
}

/** The audio after a header, given the size that the header declares. */
export function declaredData(rest: Buffer, size: number): Buffer {
  // Streaming writers never come back to fill in the size, and leave zero or a huge one.
  if (size === 0 || size >= 0x7ffff000) return rest;
  if (size > rest.length) {
    throw new AudioError(
      `the file is truncated: its header promises ${size} bytes of audio, and ${rest.length} follow`,
    );
  }
  return rest.subarray(0, size);
}
