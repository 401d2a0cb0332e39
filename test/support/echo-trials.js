// A prompt comes back as echo, with or without a caller speaking over it.
import { clipped, peakOf, powerOf } from './audio.js';
import { Exchange } from './lines.js';

const ECHO_GAIN = 10 ** (-15 / 20);
/** The peak of even noise at -60 dBm0. */
const NOISE = peakOf(-60) * Math.sqrt(1.5);
const MAX_DELAY = 250 * 8;
const PROMPT_DBM0 = -18;

/** Sets the level of the frames in which there is speech. */
function atLevel(samples, dbm0) {
  const powers = framesOf(samples, 160).map(powerOf);
  const active = powers.filter((power) => power > Math.max(...powers) / 1000);
  const gain = peakOf(dbm0) / Math.sqrt((2 * active.reduce((sum, power) => sum + power)) / active.length);
  return new Float64Array(samples).map((sample) => sample * gain);
}

function framesOf(samples, size) {
  return Array.from({ length: Math.floor(samples.length / size) }, (_, at) =>
    samples.subarray(at * size, (at + 1) * size),
  );
}

/** From the first 10 ms that come within 15 dB of the speaking level. Before that is breath, or nothing. */
function fromOnset(samples, dbm0) {
  return samples.subarray(80 * framesOf(samples, 80).findIndex((part) => powerOf(part) > peakOf(dbm0 - 15) ** 2 / 2));
}

/** Plays a prompt into a line that echoes it. Gives the time of any barge-in. */
function bargeInTime(prompt, random, { talker = { from: 0, samples: [] }, strayGain = 0 }) {
  const exchange = new Exchange();
  const line = exchange.open();
  const [delay, strayDelay] = [random.below(MAX_DELAY + 1), random.below(MAX_DELAY + 1)];
  const sent = (at) => (at < 0 ? 0 : line.received[Math.floor(at / 160)][at % 160]);
  const spoken = (at) => (at < 0 || at >= talker.samples.length ? 0 : talker.samples[at]);
  line.order('listen', { speechBargesIn: true });
  line.playClip(clipped(atLevel(prompt, PROMPT_DBM0)));
  while (line.events.length === 0) {
    exchange.tick();
    // The frame that was just heard and spoken goes back once it is full.
    const start = 8 * exchange.now - 160;
    const frame = new Float64Array(160);
    for (let at = start; at < start + 160; at++) {
      const echo = ECHO_GAIN * sent(at - delay) + strayGain * sent(at - strayDelay);
      frame[at - start] = echo + random.between(-NOISE, NOISE) + spoken(at - talker.from);
    }
    line.send(clipped(frame));
  }
  exchange.close();
  return line.eventsOf('speech')[0]?.time;
}

const promptsAmong = (utterances) => utterances.filter(({ length }) => length > 3 * 8000 && length < 10 * 8000);

/** How many of `count` prompts were stopped by their own echo. Half have a second one, 25 dB down. */
export function falseBargeIns(utterances, count, random) {
  const prompts = promptsAmong(utterances);
  const trial = (_, index) => bargeInTime(random.pick(prompts), random, { strayGain: (index % 2) * 10 ** (-25 / 20) });
  return Array.from({ length: count }, trial).filter(Number.isFinite).length;
}

/** The milliseconds from a caller's first sound to the barge-in, in ascending order. */
export function bargeInDelays(utterances, count, random, decibels = 0) {
  const prompts = promptsAmong(utterances);
  const dbm0 = PROMPT_DBM0 + decibels;
  const delays = Array.from({ length: count }, () => {
    const talker = {
      from: 4000 + random.below(12_000),
      samples: fromOnset(atLevel(random.pick(utterances), dbm0), dbm0),
    };
    return (bargeInTime(random.pick(prompts), random, { talker }) ?? Number.POSITIVE_INFINITY) - talker.from / 8;
  });
  return delays.sort((a, b) => a - b);
}
