// Debian's model was trained on 16 kHz audio, and a telephone carries the lower half of that band.
// So the audio gets a steady hiss in the upper half, and the model is told to expect nothing else there.

const PEAK = 14_000;
/** From trough to crest. It also covers digital silence, which the model has never heard. */
const HISS = 60;
const HALF_TAPS = 12;
/** A windowed sinc, for the sample halfway between two others. */
const TAPS = Float32Array.from({ length: HALF_TAPS }, (_, index) => {
  const angle = Math.PI * (index + 0.5);
  return (Math.sin(angle) / angle) * Math.cos(angle / (2 * HALF_TAPS)) ** 2;
});

/** From the model's feat.params. */
const FILTERS = 25;
const CEPSTRA = 13;
const LIFTER = 22;
const STREAMS = 3;
/** The mel filters that are centred below 4 kHz. */
const TELEPHONE_FILTERS = 20;

/** 8 kHz audio as 16 kHz, at the level that the hiss was chosen for. */
export function widen(samples: Int16Array): Int16Array {
  const gain = PEAK / samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1);
  const padded = new Int16Array(samples.length + 2 * HALF_TAPS);
  padded.set(samples, HALF_TAPS);
  const wide = new Int16Array(2 * samples.length);
  // Seeded, so that the same audio gives the same words.
  let noise = 1;
  const hiss = (): number => {
    noise = (Math.imul(noise, 1_664_525) + 1_013_904_223) | 0;
    return (noise / 2 ** 32) * HISS;
  };
  for (let index = 0, at = HALF_TAPS; index < wide.length; index += 2, at++) {
    let between = 0;
    for (let tap = 0; tap < HALF_TAPS; tap++)
      between += (TAPS[tap] ?? 0) * ((padded[at - tap] ?? 0) + (padded[at + 1 + tap] ?? 0));
    wide[index] = gain * (padded[at] ?? 0) + hiss();
    wide[index + 1] = gain * between + hiss();
  }
  return wide;
}

/** An MLLR file that takes each of the model's means back to mel bands, drops the upper ones, and returns. */
export function narrowingTransform(): string {
  const lift = (cepstrum: number): number => 1 + (LIFTER / 2) * Math.sin((Math.PI * cepstrum) / LIFTER);
  const dct = (cepstrum: number, filter: number): number =>
    Math.sqrt((cepstrum === 0 ? 1 : 2) / FILTERS) * Math.cos((Math.PI * cepstrum * (filter + 0.5)) / FILTERS);
  const entry = (row: number, column: number): number => {
    let sum = 0;
    for (let filter = 0; filter < TELEPHONE_FILTERS; filter++) sum += dct(row, filter) * dct(column, filter);
    return (sum * lift(row)) / lift(column);
  };
  const indices = [...Array(CEPSTRA).keys()];
  const matrix = indices.map((row) => indices.map((column) => entry(row, column).toFixed(5)).join(' '));
  const [offsets, varianceScales] = ['0 '.repeat(CEPSTRA), '1 '.repeat(CEPSTRA)];
  return `1\n${STREAMS}\n${`${[CEPSTRA, ...matrix, offsets, varianceScales].join('\n')}\n`.repeat(STREAMS)}`;
}
