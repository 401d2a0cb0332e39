// Finds a known sound in a call's audio. It compares waveforms, and knows nothing of speech.
import { SAMPLE_RATE } from '../../media/types.js';

const PIECE = SAMPLE_RATE / 50;
/** Quieter pieces are mostly G.711's own noise. */
const LOUD = 500;
const ALIKE = 0.999;
/** A few samples rule most places out. */
const GLIMPSE = { length: 16, alike: 0.97 };
/** Pieces in a row that may be missing: a lost packet or two, and less than a word. */
const MAX_GAP = 5;
const LEAST_SHARE = 0.85;
/** How far a jitter buffer may move one piece against the one before it. */
const DRIFT = SAMPLE_RATE / 4;

/** Where the sound ends in the audio, if it is there. One that is all silence is never found. */
export function findSound(audio: Int16Array, sound: Int16Array): number | undefined {
  const starts = Array.from({ length: Math.floor(sound.length / PIECE) }, (_, index) => index * PIECE);
  const loud = starts.filter((start) => energy(sound, start, PIECE) > PIECE * LOUD ** 2);
  for (const anchor of loud.slice(0, MAX_GAP + 1)) {
    for (let at = 0; at + PIECE <= audio.length; at++) {
      const end = isAt(audio, at, sound, anchor) ? follow(audio, sound, loud, at - anchor) : undefined;
      if (end !== undefined) return end;
    }
  }
  return undefined;
}

/** Follows the sound piece by piece from a likely start. */
function follow(audio: Int16Array, sound: Int16Array, pieces: readonly number[], start: number): number | undefined {
  let [shift, found, gap, end] = [start, 0, 0, 0];
  for (const piece of pieces) {
    const at = findNear(audio, piece + shift, sound, piece);
    if (at !== undefined) [shift, found, gap, end] = [at - piece, found + 1, 0, at + PIECE];
    else if (++gap > MAX_GAP) return undefined;
  }
  return found >= LEAST_SHARE * pieces.length ? end : undefined;
}

function findNear(audio: Int16Array, expected: number, sound: Int16Array, piece: number): number | undefined {
  for (let distance = 0; distance <= DRIFT; distance++) {
    if (isAt(audio, expected + distance, sound, piece)) return expected + distance;
    if (isAt(audio, expected - distance, sound, piece)) return expected - distance;
  }
  return undefined;
}

function isAt(audio: Int16Array, at: number, sound: Int16Array, piece: number): boolean {
  if (at < 0 || at + PIECE > audio.length) return false;
  const canGlimpse = energy(sound, piece, GLIMPSE.length) > (GLIMPSE.length * LOUD ** 2) / 16;
  if (canGlimpse && likeness(audio, at, sound, piece, GLIMPSE.length) < GLIMPSE.alike) return false;
  return likeness(audio, at, sound, piece, PIECE) >= ALIKE;
}

/** The normalized correlation, which a change of volume leaves alone. */
function likeness(a: Int16Array, aStart: number, b: Int16Array, bStart: number, length: number): number {
  let product = 0;
  for (let n = 0; n < length; n++) product += (a[aStart + n] ?? 0) * (b[bStart + n] ?? 0);
  return product > 0 ? product / Math.sqrt(energy(a, aStart, length) * energy(b, bStart, length)) : 0;
}

function energy(samples: Int16Array, start: number, length: number): number {
  let sum = 0;
  for (let n = start; n < start + length; n++) sum += (samples[n] ?? 0) ** 2;
  return sum;
}
