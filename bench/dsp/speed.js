// Each call takes one 20 ms frame, as in a live call.
import { wasmDsp } from '../../dist/media/wasm-dsp.js';
import { join, KEYPAD, keyTones, toG711 } from '../../test/support/audio.js';
import { speech, VOICES } from '../../test/support/recordings.js';
import { printTable, verdict } from '../table.js';
import { nativeTimes } from './harness.js';

const ROUNDS = 21;
/** A minute, which is too long for a branch predictor to learn. */
const SAMPLES = 60 * 8000;

/** This includes the call from JavaScript, and copying the frame in. */
function wasmTime({ codes, codec }) {
  const frames = Array.from({ length: codes.length / 160 }, (_, at) => codes.subarray(160 * at, 160 * at + 160));
  const finder = new wasmDsp.KeyFinder();
  const start = performance.now();
  for (const frame of frames) finder.codes(frame, codec === 'PCMA');
  return ((performance.now() - start) * 1e6) / frames.length;
}

/** The contenders take turns, so that a slow spell of the machine falls on all of them. */
function measure(samples, codec) {
  const trial = { codes: toG711(samples.subarray(0, SAMPLES), codec), codec };
  const rounds = Array.from({ length: ROUNDS }, () => {
    const times = nativeTimes(trial);
    return { ...times, detect: { ...times.detect, WASM: wasmTime(trial) } };
  });
  return (task, contender) => rounds.map((round) => round[task][contender]).sort((a, b) => a - b)[ROUNDS >> 1];
}

function row(title, median, task, engine, target) {
  const [theirs, ours] = [median(task, 'spandsp'), median(task, engine)];
  const ratio = theirs / ours;
  return [
    title,
    engine,
    theirs.toFixed(0),
    ours.toFixed(0),
    `${ratio.toFixed(1)}×`,
    `${target}×`,
    verdict(ratio >= target),
  ];
}

export function compareSpeed() {
  console.log(`Nanoseconds a 20 ms frame: the median of ${ROUNDS} rounds.\n`);
  const voices = join(...VOICES.map((voice) => join(...speech(voice)).subarray(0, SAMPLES / VOICES.length)));
  const [muLaw, aLaw] = [measure(voices, 'PCMU'), measure(voices, 'PCMA')];
  const tones = measure(keyTones(KEYPAD.repeat(19)), 'PCMU');
  printTable(
    ['Task', 'Engine', 'spandsp', 'Tipring', 'Ratio', 'Target', 'Result'],
    [
      row('Decode and detect, speech', muLaw, 'detect', 'native', 10),
      row('Decode and detect, tones', tones, 'detect', 'native', 10),
      row('Decode and detect, speech', muLaw, 'detect', 'WASM', 4),
      row('Decode and detect, tones', tones, 'detect', 'WASM', 4),
      row('Encode µ-law', muLaw, 'encode', 'native', 8),
      row('Decode µ-law', muLaw, 'decode', 'native', 8),
      row('Encode A-law', aLaw, 'encode', 'native', 8),
      row('Decode A-law', aLaw, 'decode', 'native', 8),
    ],
  );
}
