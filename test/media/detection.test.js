// A sample of what `npm run bench:dsp` measures in full.
import t from 'tap';
import { decodeAudio } from '../../dist/media/audio/decode.js';
import { KeyFinder, loadDsp } from '../../dist/media/key-finder.js';
import { join, toG711, wav } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { CONDITIONS, keysHeard, trialsOf } from '../support/key-conditions.js';
import { needsRecordings, recordings, speech } from '../support/recordings.js';

const TRIALS = 480;

for (const condition of CONDITIONS) {
  t.test(condition.name, condition.needsSpeech ? needsRecordings('en') : {}, async (t) => {
    const trials = trialsOf(condition, TRIALS, condition.needsSpeech && speech('en'));
    for (const [engine, options] of ENGINES) {
      t.test(engine, options, async (t) => {
        const dsp = loadDsp(engine);
        const wrong = trials.filter((trial) => keysHeard(new KeyFinder(dsp), trial) !== trial.expected);
        t.ok(wrong.length <= (1 - condition.target) * TRIALS, `${wrong.length} of ${TRIALS} are wrong`);
      });
    }
  });
}

for (const set of ['en', 'it', 'music']) {
  t.test(`the recordings "${set}" hold no key, at any pitch`, needsRecordings(set), async (t) => {
    const samples = join(...recordings(set));
    for (const rate of [6400, 8000, 9600]) {
      const codes = toG711(await decodeAudio(wav(samples, { rate })));
      t.same(new KeyFinder(loadDsp()).codes(codes, 'PCMU'), [], `as if at ${rate} Hz`);
    }
  });
}
