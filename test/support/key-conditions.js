// The conditions under which a key must be heard, or must not. Tests and the benchmark share them.
import { clipped, KEYPAD, keyHertz, peakOf, powerOf, toG711 } from './audio.js';
import { Random } from './random.js';
import { rtpPacket } from './rtp-peer.js';

const PACKET = 160;
/** The power of two tones at -10 dBm0 each. */
const PAIR_POWER = peakOf(-10) ** 2;

/** One press, with random phases and at a random place among the packets. */
function press(key, random, { milliseconds = 80, dbm0 = [-10, -10], detuning = [0, 0], repeatAfter } = {}) {
  const start = 800 + random.below(PACKET);
  const length = 8 * milliseconds;
  const signal = new Float64Array(16 * PACKET);
  for (const from of repeatAfter ? [start, start + length + 8 * repeatAfter] : [start]) {
    for (const [tone, hertz] of keyHertz(key).entries()) {
      const [step, phase] = [(2 * Math.PI * hertz * (1 + detuning[tone])) / 8000, random.between(0, 2 * Math.PI)];
      const peak = peakOf(dbm0[tone]);
      for (let at = 0; at < length; at++) signal[from + at] += peak * Math.sin(phase + step * at);
    }
  }
  return { signal, start, length, expected: repeatAfter ? key + key : key };
}

const sign = (random) => random.pick([-1, 1]);
const refused = (trial) => ({ ...trial, expected: '' });

function withDropout(trial, random) {
  const from = trial.start + random.below(trial.length - 80);
  trial.signal.fill(0, from, from + 80);
  return trial;
}

function withLostPacket(trial, random) {
  const [first, last] = [Math.ceil(trial.start / PACKET), Math.floor((trial.start + trial.length) / PACKET)];
  return { ...trial, lostPacket: first + random.below(last - first) };
}

function withNoise(trial, random, decibelsBelow) {
  const deviation = Math.sqrt(PAIR_POWER / 10 ** (decibelsBelow / 10));
  return { ...trial, signal: trial.signal.map((sample) => sample + deviation * random.gaussian()) };
}

/** Takes a stretch in which someone is speaking, and sets its level over the whole trial. */
function withSpeech(trial, random, decibelsBelow, utterances) {
  for (;;) {
    const utterance = random.pick(utterances);
    const stretch = utterance.subarray(random.below(utterance.length)).subarray(0, trial.signal.length);
    if (stretch.length < trial.signal.length || powerOf(stretch) < peakOf(-30) ** 2 / 2) continue;
    const gain = Math.sqrt(PAIR_POWER / 10 ** (decibelsBelow / 10) / powerOf(stretch));
    return { ...trial, signal: trial.signal.map((sample, at) => sample + gain * stretch[at]) };
  }
}

/** `target` is the share of trials that must give exactly the expected keys. */
export const CONDITIONS = [
  {
    name: 'Both tones off by ±1.5%',
    make: (key, random) => press(key, random, { detuning: [0.015 * sign(random), 0.015 * sign(random)] }),
  },
  {
    name: 'Either tone off by ±3.5% is refused',
    make(key, random) {
      const off = 0.035 * sign(random);
      return refused(press(key, random, { detuning: random.next() < 0.5 ? [off, 0] : [0, off] }));
    },
  },
  { name: 'High tone 8 dB below the low', make: (key, random) => press(key, random, { dbm0: [-10, -18] }) },
  { name: 'High tone 4 dB above the low', make: (key, random) => press(key, random, { dbm0: [-10, -6] }) },
  {
    name: '40 ms tone, 40 ms gap, the same key again',
    make: (key, random) => press(key, random, { milliseconds: 40, repeatAfter: 40 }),
  },
  { name: '20 ms tone is refused', make: (key, random) => refused(press(key, random, { milliseconds: 20 })) },
  { name: '10 ms dropout', make: (key, random) => withDropout(press(key, random), random) },
  { name: 'One lost packet', make: (key, random) => withLostPacket(press(key, random), random) },
  {
    name: '−3 to −36 dBm0 a tone',
    make: (key, random) => press(key, random, { dbm0: Array(2).fill(-3 - 3 * random.below(12)) }),
  },
  { name: 'White noise 8 dB below', target: 0.999, make: (key, random) => withNoise(press(key, random), random, 8) },
  {
    name: 'Speech 10 dB below',
    target: 0.98,
    needsSpeech: true,
    make: (key, random, utterances) => withSpeech(press(key, random), random, 10, utterances),
  },
].map((condition) => ({ target: 1, ...condition }));

/** Trials of all sixteen keys in turn, as G.711 in both laws. */
export function trialsOf({ make }, count, utterances) {
  const random = new Random(1);
  return Array.from({ length: count }, (_, index) => {
    const { signal, expected, lostPacket } = make(KEYPAD[index % 16], random, utterances);
    const codec = random.pick(['PCMU', 'PCMA']);
    return { codes: toG711(clipped(signal), codec), codec, expected, lostPacket };
  });
}

/** The keys that a finder hears when the trial reaches it as RTP, which is how a call's audio does. */
export function keysHeard(finder, { codes, codec, lostPacket }) {
  let keys = '';
  for (let sequence = 0; (sequence + 1) * PACKET <= codes.length; sequence++) {
    if (sequence === lostPacket) continue;
    const timestamp = sequence * PACKET;
    const packet = rtpPacket({ sequence, timestamp, payload: codes.subarray(timestamp, timestamp + PACKET) });
    for (const { key } of finder.packet(packet, codec, 20 * sequence)) keys += key;
  }
  return keys;
}
