import { closeSync, openSync } from 'node:fs';
import { decodeAudio } from './audio/decode.js';
import { AudioError } from './audio/pcm.js';
import { ByteReader } from './capture/byte-reader.js';
import { isCapture } from './capture/frames.js';
import { keysInCapture } from './capture/keys.js';
import { type FoundKey, KeyFinder } from './key-finder.js';
import type { Dsp } from './types.js';

/** Audio is decoded in memory. A capture is read as a stream, and has no limit. */
const MAX_AUDIO_BYTES = 1024 * 1024 * 1024;

/** The keys in an audio file or a capture. Throws an `AudioError`, a `CaptureError` or a system error. */
export async function* keysInFile(path: string, dsp: Dsp): AsyncGenerator<FoundKey> {
  const file = openSync(path, 'r');
  try {
    const reader = new ByteReader(file);
    if (isCapture(reader)) {
      yield* keysInCapture(reader, dsp);
      return;
    }
    const bytes = reader.peek(MAX_AUDIO_BYTES + 1);
    if (bytes.length > MAX_AUDIO_BYTES) throw new AudioError('it is larger than 1 GB');
    yield* new KeyFinder(dsp).samples(await decodeAudio(bytes, { name: path, maxMinutes: 24 * 60 }));
  } finally {
    closeSync(file);
  }
}
