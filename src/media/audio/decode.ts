import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SAMPLE_RATE } from '../types.js';
import { Resampler } from '../wasm-core.js';
import { isAu, readAu } from './au.js';
import { AudioError, type Encoding, frameCount, type Pcm, readMono } from './pcm.js';
import { isWav, readWav } from './wav.js';

const MIN_RATE = 4000;
const MAX_RATE = 192_000;
const MAX_CHANNELS = 8;
/** Frames converted between yields, so that a long file holds up no call. */
const SLICE = 32_768;

/** A file without a header says what it is by its extension or its media type. */
const RAW: Record<string, Encoding> = {
  '.ul': 'mu-law',
  '.ulaw': 'mu-law',
  '.mulaw': 'mu-law',
  '.pcmu': 'mu-law',
  '.au': 'mu-law',
  '.al': 'a-law',
  '.alaw': 'a-law',
  '.pcma': 'a-law',
  'audio/basic': 'mu-law',
  'audio/pcmu': 'mu-law',
  'audio/x-alaw-basic': 'a-law',
  'audio/pcma': 'a-law',
};

export interface AudioHints {
  readonly name?: string;
  readonly mediaType?: string;
}

/** A file's audio as 8 kHz mono. Throws an `AudioError`. */
export async function decodeAudio(bytes: Buffer, hints: AudioHints = {}): Promise<Int16Array> {
  const pcm = readContainer(bytes, hints);
  if (pcm.rate < MIN_RATE || pcm.rate > MAX_RATE) {
    throw new AudioError(`a sample rate of ${pcm.rate} Hz is outside ${MIN_RATE}-${MAX_RATE} Hz`);
  }
  if (pcm.channels < 1 || pcm.channels > MAX_CHANNELS) {
    throw new AudioError(`${pcm.channels} channels is outside 1-${MAX_CHANNELS}`);
  }
  return toTelephone(pcm);
}

function readContainer(bytes: Buffer, { name = '', mediaType = '' }: AudioHints): Pcm {
  if (bytes.length === 0) throw new AudioError('the file is empty');
  if (isWav(bytes)) return readWav(bytes);
  if (isAu(bytes)) return readAu(bytes);
  const encoding = RAW[extname(name).toLowerCase()] ?? RAW[mediaType];
  if (!encoding) throw new AudioError('this is not WAV or AU audio, and is not named as raw G.711 (.ulaw, .alaw)');
  return { encoding, bigEndian: false, channels: 1, rate: SAMPLE_RATE, data: bytes };
}

async function toTelephone(pcm: Pcm): Promise<Int16Array> {
  const frames = frameCount(pcm);
  const output = new Int16Array(Math.ceil((frames * SAMPLE_RATE) / pcm.rate));
  const resampler = pcm.rate === SAMPLE_RATE ? undefined : new Resampler(pcm.rate, SAMPLE_RATE);
  let written = 0;
  for (let start = 0; start < frames; start += SLICE) {
    if (start > 0) await setImmediate();
    const mono = readMono(pcm, start, Math.min(start + SLICE, frames));
    const converted = resampler?.push(mono) ?? mono;
    output.set(converted, written);
    written += converted.length;
  }
  if (resampler) output.set(resampler.finish(), written);
  return output;
}
