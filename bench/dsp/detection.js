// Both detectors on the same G.711.
import { decodeAudio } from '../../dist/media/audio/decode.js';
import { KeyFinder, loadDsp } from '../../dist/media/key-finder.js';
import { join, toG711, wav } from '../../test/support/audio.js';
import { CONDITIONS, keysHeard, trialsOf } from '../../test/support/key-conditions.js';
import { recordings, speech, VOICES } from '../../test/support/recordings.js';
import { percent, printTable, verdict } from '../table.js';
import { spandspKeys } from './harness.js';

const TRIALS = 8000;
const PITCHES = [0.8, 0.9, 1, 1.1, 1.2];

const ourKeys = (trials) => {
  const dsp = loadDsp('native');
  return trials.map((trial) => keysHeard(new KeyFinder(dsp), trial));
};

export function compareDetection() {
  console.log(`Trials with exactly the right keys, of ${TRIALS} a row.\n`);
  const utterances = VOICES.flatMap(speech);
  const rows = CONDITIONS.map((condition) => {
    const trials = trialsOf(condition, TRIALS, utterances);
    const share = (heard) => heard.filter((keys, index) => keys === trials[index].expected).length / TRIALS;
    const [theirs, ours] = [share(spandspKeys(trials)), share(ourKeys(trials))];
    return [condition.name, ...[theirs, ours, condition.target].map(percent), verdict(ours >= condition.target)];
  });
  printTable(['Condition', 'spandsp', 'Tipring', 'Target', 'Result'], rows);
}

export async function compareFalseKeys() {
  const sets = [...VOICES, 'music'].map((set) => join(...recordings(set)));
  const hours = sets.reduce((sum, { length }) => sum + length, 0) / 8000 / 3600;
  console.log(`False keys in ${hours.toFixed(1)} h of speech and music, played faster or slower to shift its pitch.\n`);
  const rows = [];
  for (const pitch of PITCHES) {
    const trials = [];
    for (const samples of sets) {
      trials.push({ codes: toG711(await decodeAudio(wav(samples, { rate: 8000 * pitch }))), codec: 'PCMU' });
    }
    const [theirs, ours] = [spandspKeys(trials), ourKeys(trials)].map((heard) => heard.join('').length);
    rows.push([percent(pitch), theirs, ours, 0, verdict(ours === 0)]);
  }
  printTable(['Pitch', 'spandsp', 'Tipring', 'Target', 'Result'], rows);
}
