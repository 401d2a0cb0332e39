import { AudioError, declaredData, type Encoding, type Pcm } from './pcm.js';

const HEADER_BYTES = 24;
const ENCODINGS: Record<number, Encoding> = {
  1: 'mu-law',
  2: 's8',
  3: 's16',
  4: 's24',
  5: 's32',
  6: 'f32',
  7: 'f64',
  27: 'a-law',
};

export function isAu(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === '.snd';
}

export function readAu(bytes: Buffer): Pcm {
  if (bytes.length < HEADER_BYTES || bytes.readUInt32BE(4) > bytes.length) {
    throw new AudioError('the AU file is truncated within its header');
  }
  const code = bytes.readUInt32BE(12);
  const encoding = ENCODINGS[code];
  if (!encoding) throw new AudioError(`AU encoding ${code} is not supported; save it as PCM, µ-law or A-law`);
  const data = declaredData(bytes.subarray(Math.max(bytes.readUInt32BE(4), HEADER_BYTES)), bytes.readUInt32BE(8));
  return { encoding, bigEndian: true, rate: bytes.readUInt32BE(16), channels: bytes.readUInt32BE(20), data };
}
