import t from 'tap';
import { systemClock } from '../../../dist/runtime/clock.js';
import { EmbeddedVoice } from '../../../dist/speech/embedded/voice.js';
import { DEADLINE, MAX_PROCESSES, MAX_WAITING, Pool } from '../../../dist/speech/server/sphinx/pool.js';
import { SphinxDecoder } from '../../../dist/speech/server/sphinx/sphinx-decoder.js';
import { needsRecordings, recording } from '../../support/recordings.js';
import { abnf, compile, needsSphinx, openSession } from '../../support/speech-server.js';
import { VirtualClock } from '../../support/virtual-clock.js';

t.test('pocketsphinx', { skip: needsSphinx().skip || needsRecordings('en').skip }, async (t) => {
  const [sphinx, voice] = [await SphinxDecoder.start(systemClock), new EmbeddedVoice()];
  t.teardown(() => Promise.all([sphinx.close(), voice.close()]));
  const decoder = { decode: (...args) => clock.during(sphinx.decode(...args)) };
  const { ask, event, rtp, clock } = await openSession(t, ['speechrecog'], { decoder });
  const hear = async (samples, rule) => {
    await ask('RECOGNIZE', { 'content-type': 'application/srgs' }, abnf(rule));
    rtp.sendAudio(samples);
    return /<input.*?>(.*)<\/input>/.exec((await event('RECOGNITION-COMPLETE')).body)[1];
  };
  t.equal(await hear(recording('en', 'digits/day-1.wav'), 'sunday | monday | tuesday'), 'monday');
  t.equal(await hear(recording('en', 'digits/7.wav'), '6 | 7 | 8'), '7');
  t.equal(await hear(recording('en', 'please-try-again.wav'), 'yes | no'), '<nomatch/>');
  const words = ['one', 'two', 'yes', 'no', 'digits', 'boston', 'chicago', 'new york', 'standardsville'];
  for (const word of words) t.equal(await hear(await voice.speak(word), words.join('|')), word);
  const unknown = await compile('yes | zzyqx');
  t.throws(() => sphinx.check(unknown), /lacks the word "zzyqx"/);
});

t.test('the pool bounds its queue, and replaces processes that overrun', async (t) => {
  const [clock, started] = [new VirtualClock(), []];
  const pool = new Pool(clock, () => {
    const process = { usable: true, close: () => Object.assign(process, { usable: false }) };
    started.push(process);
    return process;
  });
  const hang = () => pool.run(() => new Promise(Boolean));
  const all = Promise.allSettled(Array.from({ length: MAX_PROCESSES + MAX_WAITING }, hang));
  await t.rejects(hang(), /utterances waiting/);
  t.equal(started.length, MAX_PROCESSES);
  await clock.advance(2 * DEADLINE);
  t.ok((await all).every(({ status }) => status === 'rejected'));
  t.notOk(started.some(({ usable }) => usable));
  t.same(await pool.run(async () => ['fresh']), ['fresh']);
});
