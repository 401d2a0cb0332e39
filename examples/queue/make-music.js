// Writes music.ulaw: a plucked arpeggio over two chords, which loops without a seam.
import { writeFileSync } from 'node:fs';
import { encodeG711 } from 'tipring/dsp';

const RATE = 8000;
const BEAT = RATE / 2;
/** Semitones above middle C. */
const NOTES = [0, 4, 7, 12, 5, 9, 12, 7];

const samples = new Int16Array(NOTES.length * BEAT);
for (const [beat, note] of NOTES.entries()) {
  const step = (2 * Math.PI * 261.63 * 2 ** (note / 12)) / RATE;
  for (let at = 0; at < 3 * BEAT; at++) {
    const loudness = 4000 * Math.min(at / 80, 1) * Math.exp(-at / 2000);
    samples[(beat * BEAT + at) % samples.length] += loudness * (Math.sin(step * at) + 0.3 * Math.sin(2 * step * at));
  }
}
writeFileSync(new URL('music.ulaw', import.meta.url), encodeG711(samples, 'PCMU'));
