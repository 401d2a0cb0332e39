import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SAMPLE_RATE } from '../types.js';
import { Resampler } from '../wasm-core.js';
import { isAu, readAu } from './au.js';
import { isMp3, readMp3 } from './mp3.js';
import { AudioError, type Encoding, frameCount, type Pcm, readMono } from './pcm.js';
import { isWav, readWav } from './wav.js';

const MIN_RATE = 4000;
const MAX_RATE = 192_000;
const MAX_CHANNELS = 8;
const DEFAULT_MAX_MINUTES = 70;
/** Frames converted between yields, so that a long file holds up no call. */
const SLICE = 32_768;

/** A file without a header says what it is by its extension or its media type. */
const RAW = new Map<string, Encoding>([
  ['.ul', 'mu-law'],
  ['.ulaw', 'mu-law'],
  ['.mulaw', 'mu-law'],
  ['.pcmu', 'mu-law'],
  ['.au', 'mu-law'],
  ['.al', 'a-law'],
  ['.alaw', 'a-law'],
  ['.pcma', 'a-law'],
  ['audio/basic', 'mu-law'],
  ['audio/pcmu', 'mu-law'],
  ['audio/x-alaw-basic', 'a-law'],
  ['audio/pcma', 'a-law'],
]);

/** Formats that people try, by their first bytes. */
const UNSUPPORTED: [signature: RegExp, name: string][] = [
  [/^OggS/, 'Ogg (Vorbis or Opus)'],
  [/^fLaC/, 'FLAC'],
  [/^FORM/, 'AIFF'],
  [/^.{4}ftyp/s, 'MP4 (AAC)'],
  [/^#!AMR/, 'AMR'],
];

export interface AudioHints {
  readonly name?: string;
  readonly mediaType?: string;
  /** A small compressed file can hold hours. */
  readonly maxMinutes?: number;
}

/** A file's audio as 8 kHz mono. Throws an `AudioError`. */
export async function decodeAudio(bytes: Buffer, hints: AudioHints = {}): Promise<Int16Array> {
  const { maxMinutes = DEFAULT_MAX_MINUTES } = hints;
  const parts: Int16Array[] = [];
  let length = 0;
  for await (const part of toTelephone(readContainer(bytes, hints))) {
    length += part.length;
    if (length > maxMinutes * 60 * SAMPLE_RATE) throw new AudioError(`it is longer than ${maxMinutes} minutes`);
    parts.push(part);
    await setImmediate();
  }
  const samples = new Int16Array(length);
  let at = 0;
  for (const part of parts) {
    samples.set(part, at);
    at += part.length;
  }
  return samples;
}

function readContainer(bytes: Buffer, { name = '', mediaType = '' }: AudioHints): Iterable<Pcm> | AsyncIterable<Pcm> {
  if (bytes.length === 0) throw new AudioError('the file is empty');
  if (isWav(bytes)) return [readWav(bytes)];
  if (isAu(bytes)) return [readAu(bytes)];
  const extension = extname(name).toLowerCase();
  const encoding = RAW.get(extension) ?? RAW.get(mediaType);
  if (encoding) return [{ encoding, bigEndian: false, channels: 1, rate: SAMPLE_RATE, data: bytes }];
  const other = UNSUPPORTED.find(([signature]) => signature.test(bytes.toString('latin1', 0, 8)));
  if (other) throw new AudioError(`${other[1]} audio is not supported; save it as WAV or MP3`);
  if (isMp3(bytes) || extension === '.mp3') return readMp3(bytes);
  throw new AudioError('this is not WAV, AU or MP3 audio, and is not named as raw G.711 (.ulaw, .alaw)');
}

async function* toTelephone(source: Iterable<Pcm> | AsyncIterable<Pcm>): AsyncGenerator<Int16Array> {
  let rate = SAMPLE_RATE;
  let resampler: Resampler | undefined;
  for await (const pcm of source) {
    checkFormat(pcm);
    if (pcm.rate !== rate) {
      if (resampler) yield resampler.finish();
      rate = pcm.rate;
      resampler = rate === SAMPLE_RATE ? undefined : new Resampler(rate, SAMPLE_RATE);
    }
    for (let start = 0; start < frameCount(pcm); start += SLICE) {
      const mono = readMono(pcm, start, Math.min(start + SLICE, frameCount(pcm)));
      yield resampler?.push(mono) ?? mono;
    }
  }
  if (resampler) yield resampler.finish();
}

function checkFormat({ rate, channels }: Pcm): void {
  if (rate < MIN_RATE || rate > MAX_RATE)
    throw new AudioError(`a sample rate of ${rate} Hz is outside ${MIN_RATE}-${MAX_RATE} Hz`);
  if (channels < 1 || channels > MAX_CHANNELS)
    throw new AudioError(`${channels} channels is outside 1-${MAX_CHANNELS}`);
}
