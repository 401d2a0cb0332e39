import { SAMPLE_RATE } from '../types.js';
import { AudioError, declaredData, type Encoding, type Pcm } from './pcm.js';

const EXTENSIBLE = 0xfffe;
export const HEADER_BYTES = 44;

/** By format tag, then by bits a sample. */
const ENCODINGS: Record<number, Record<number, Encoding>> = {
  1: { 8: 'u8', 16: 's16', 24: 's24', 32: 's32' },
  3: { 32: 'f32', 64: 'f64' },
  6: { 8: 'a-law' },
  7: { 8: 'mu-law' },
};

const COMPRESSED: Record<number, string> = { 2: 'Microsoft ADPCM', 17: 'IMA ADPCM', 49: 'GSM 6.10', 85: 'MP3' };

export function isWav(bytes: Buffer): boolean {
  return /^RI(FF|FX)|^RF64/.test(bytes.toString('latin1', 0, 4));
}

export function readWav(bytes: Buffer): Pcm {
  if (bytes.length >= 12 && bytes.toString('latin1', 8, 12) !== 'WAVE')
    throw new AudioError('this RIFF file is not WAV audio');
  const bigEndian = bytes.toString('latin1', 0, 4) === 'RIFX';
  let format: Omit<Pcm, 'data'> | undefined;
  let data: Buffer | undefined;
  for (let at = 12; at + 8 <= bytes.length && !(format && data); ) {
    const name = bytes.toString('latin1', at, at + 4);
    const size = bigEndian ? bytes.readUInt32BE(at + 4) : bytes.readUInt32LE(at + 4);
    const rest = bytes.subarray(at + 8);
    if (name === 'fmt ') format = readFormat(rest.subarray(0, size), bigEndian);
    if (name === 'data') data = declaredData(rest, size);
    at += 8 + size + (size % 2);
  }
  if (!format || !data)
    throw new AudioError(`the WAV file is truncated: it has no ${format ? 'data' : 'format'} chunk`);
  return { ...format, data };
}

function readFormat(chunk: Buffer, bigEndian: boolean): Omit<Pcm, 'data'> {
  if (chunk.length < 16) throw new AudioError('the WAV file is truncated within its format chunk');
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
  const field = (offset: number): number => view.getUint16(offset, !bigEndian);
  const tag = field(0) === EXTENSIBLE && chunk.length >= 26 ? field(24) : field(0);
  const bits = Math.ceil(field(14) / 8) * 8;
  const encoding = ENCODINGS[tag]?.[bits];
  if (!encoding) {
    const name = COMPRESSED[tag] ?? `format ${tag} with ${bits}-bit samples`;
    throw new AudioError(`WAV in ${name} is not supported; save it as PCM, µ-law or A-law`);
  }
  return { encoding, bigEndian, channels: field(2), rate: view.getUint32(4, !bigEndian) };
}

/** The header of a 16-bit, 8 kHz file. With no length, readers take all that follows. */
export function wavHeader(dataBytes?: number, channels = 1): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('RIFF', 0);
  header.writeUInt32LE(dataBytes === undefined ? 0xffffffff : dataBytes + HEADER_BYTES - 8, 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(channels, 22);
  header.writeUInt32LE(SAMPLE_RATE, 24);
  header.writeUInt32LE(SAMPLE_RATE * 2 * channels, 28);
  header.writeUInt16LE(2 * channels, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(dataBytes ?? 0xffffffff, 40);
  return header;
}
