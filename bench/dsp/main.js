// `npm run bench:dsp`. Arguments name the parts to run, and with none all do.
import { needsRecordings, VOICES } from '../../test/support/recordings.js';
import { MACHINE } from '../table.js';
import { compareDetection, compareFalseKeys } from './detection.js';
import { buildHarness, WHY_NO_HARNESS } from './harness.js';
import { countFalseSignals, measureEcho } from './hearing.js';
import { compareSpeed } from './speed.js';

const PARTS = {
  speed: compareSpeed,
  keys: compareDetection,
  'false-keys': compareFalseKeys,
  echo: measureEcho,
  signals: countFalseSignals,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const problem =
  (names.some((name) => !(name in PARTS)) && `the parts are ${Object.keys(PARTS).join(', ')}`) ||
  WHY_NO_HARNESS ||
  needsRecordings(...VOICES, 'music').skip;
if (problem) {
  console.error(`Cannot run the benchmark: ${problem}.`);
  process.exit(1);
}

buildHarness();
console.log(`On ${MACHINE}.\n`);
for (const name of names) await PARTS[name]();
