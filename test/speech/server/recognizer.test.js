import t from 'tap';
import { join, silence, sines } from '../../support/audio.js';
import { abnf, fixedDecoder, openSession } from '../../support/speech-server.js';

const [ABNF, LIST] = ['application/srgs', 'text/uri-list'].map((type) => ({ 'content-type': type }));
const CITY = abnf('boston {!{ out={code:"B&S"} }!} | new york [city]');
const SPEECH = join(silence(300), sines([300], 400));
const open = (t, decoder) => openSession(t, ['speechrecog'], { decoder });
const causeOf = ({ headers }) => headers['completion-cause'];
const COMPLETE = 'RECOGNITION-COMPLETE';

t.test('speech that comes faster than real time is ended by its samples', async (t) => {
  const { ask, event, rtp, clock, answer } = await open(t, fixedDecoder({ words: 'new york city' }));
  t.match(answer, 'a=x-max-speed:16');
  await ask('DEFINE-GRAMMAR', { ...ABNF, 'content-id': '<city>' }, CITY);
  await ask('RECOGNIZE', { 'content-type': 'text/grammar-ref-list' }, '<session:city>;weight="2"');
  rtp.sendAudio(join(SPEECH, silence(600)));
  t.equal((await event('START-OF-INPUT')).headers['input-type'], 'speech');
  const { body } = await event(COMPLETE);
  t.equal(clock.now(), 0);
  t.match(body, '<interpretation grammar="session:city"><instance>new york city</instance>');
  t.equal((await ask('GET-RESULT')).body, body);
});

t.test('an object becomes elements, and a sender that suppresses silence is still ended', async (t) => {
  const { ask, event, rtp } = await open(t, fixedDecoder({ words: 'boston', confidence: 0.8 }));
  await ask('RECOGNIZE', ABNF, CITY);
  rtp.sendAudio(SPEECH);
  t.match((await event(COMPLETE)).body, 'confidence="0.8"><instance><code>B&#38;S</code></instance>');
});

t.test('a phrase that could go on outlasts a short pause', async (t) => {
  const decoder = fixedDecoder({ words: 'new york' });
  const { ask, event, rtp } = await open(t, decoder);
  await ask('RECOGNIZE', ABNF, CITY);
  rtp.sendAudio(join(SPEECH, silence(400), SPEECH, silence(1100)));
  await event(COMPLETE);
  t.ok(decoder.utterances.at(-1).length >= 1500 * 8);
});

for (const [heard, headers, cause] of [
  [{ words: 'paris' }, {}, '001 no-match'],
  [{ words: 'boston', confidence: 0.2 }, {}, '001 no-match'],
  [{ words: 'new' }, {}, '013 partial-match'],
  [{ words: 'new york' }, { 'recognition-timeout': '200' }, '008 success-maxtime'],
  [{ words: 'paris' }, { 'recognition-timeout': '200' }, '015 no-match-maxtime'],
  [{ words: 'paris' }, { 'recognition-timeout': '200', 'recognition-mode': 'hotword' }, '003 hotword-maxtime'],
]) {
  t.test(`${JSON.stringify(heard)} ends in ${cause}`, async (t) => {
    const { ask, event, rtp } = await open(t, fixedDecoder(heard));
    await ask('RECOGNIZE', { ...ABNF, ...headers }, CITY);
    rtp.sendAudio(SPEECH);
    t.equal(causeOf(await event(COMPLETE)), cause);
  });
}

t.test('hotword mode lets other speech pass in silence', async (t) => {
  const decoder = fixedDecoder({ words: 'paris' });
  const { ask, event, rtp, clock, messages } = await open(t, decoder);
  await ask('RECOGNIZE', { ...ABNF, 'recognition-mode': 'hotword' }, CITY);
  rtp.sendAudio(SPEECH);
  await clock.advance(2000);
  t.same(messages, []);
  decoder.heard = [{ words: 'new york' }];
  rtp.sendAudio(SPEECH);
  t.equal(causeOf(await event(COMPLETE)), '000 success');
});

t.test('the no-input timer waits for START-INPUT-TIMERS, and its end cancels the queue', async (t) => {
  const { ask, event, clock } = await open(t);
  t.equal((await ask('START-INPUT-TIMERS')).status, 402);
  const headers = { ...LIST, 'start-input-timers': 'false', 'no-input-timeout': '300', 'cancel-if-queue': 'false' };
  await ask('RECOGNIZE', headers, 'builtin:dtmf/digits');
  t.equal((await ask('RECOGNIZE', headers, 'builtin:dtmf/digits')).state, 'PENDING');
  await clock.advance(1000);
  await ask('START-INPUT-TIMERS');
  t.equal(causeOf(await event(COMPLETE)), '002 no-input-timeout');
  t.equal(clock.now(), 1300);
  t.equal(causeOf(await event(COMPLETE)), '011 cancelled');
});

t.test('keys end at the terminator or the inter-digit timeout, and STOP ends all', async (t) => {
  const { ask, event, rtp, clock } = await open(t);
  await ask('SET-PARAMS', { 'dtmf-term-char': '#', 'dtmf-interdigit-timeout': '700' });
  for (const keys of ['12#', '34*']) {
    await ask('RECOGNIZE', LIST, 'builtin:dtmf/digits');
    rtp.press(keys);
    t.match((await event(COMPLETE)).body, keys === '12#' ? '<instance>12</instance>' : '<nomatch/>');
    t.equal(clock.now(), 0);
  }
  await ask('RECOGNIZE', LIST, 'builtin:dtmf/digits');
  rtp.press('56');
  t.match((await event(COMPLETE)).body, '<input mode="dtmf">5 6</input>');
  t.equal(clock.now(), 700);
  const { id } = await ask('RECOGNIZE', LIST, 'builtin:dtmf/digits');
  t.equal((await ask('STOP')).headers['active-request-id-list'], String(id));
});

t.test('bad grammars get their causes, and no file is asked for', async (t) => {
  const fetcher = { fetch: async ({ url }) => t.fail(`fetched ${url}`) };
  const { ask } = await openSession(t, ['speechrecog'], { fetcher });
  t.equal(causeOf(await ask('RECOGNIZE', LIST, import.meta.url)), '004 grammar-load-failure');
  t.match(causeOf(await ask('RECOGNIZE', ABNF, abnf(`$<${import.meta.url}>`))), /^00[45]/);
  t.equal(causeOf(await ask('RECOGNIZE', LIST, 'session:none')), '004 grammar-load-failure');
  t.equal(causeOf(await ask('RECOGNIZE', ABNF, abnf('(open'))), '005 grammar-compilation-failure');
  t.match((await ask('RECOGNIZE', ABNF, CITY)).headers, {
    'completion-cause': /^006/,
    'completion-reason': /pocketsphinx/,
  });
});

t.test('packets that are reordered, repeated or lost leave the utterance its length', async (t) => {
  const decoder = fixedDecoder({ words: 'boston' });
  const { ask, event, rtp, network } = await open(t, decoder);
  let count = 0;
  for (const delays of [() => [0], () => [[0], [5], [0, 1], [], [0]][count++ % 5]]) {
    await ask('RECOGNIZE', ABNF, CITY);
    network.delays = delays;
    rtp.sendAudio(join(SPEECH, silence(600)));
    await event(COMPLETE);
  }
  t.equal(decoder.utterances[1].length, decoder.utterances[0].length);
});

t.test('a decoder that fails is a recognizer error', async (t) => {
  const { ask, event, rtp } = await open(t, { decode: () => Promise.reject(new Error('it broke')) });
  await ask('RECOGNIZE', ABNF, CITY);
  rtp.sendAudio(SPEECH);
  t.match((await event(COMPLETE)).headers, { 'completion-cause': /^006/, 'completion-reason': 'it broke' });
});

t.test('keys that were typed ahead count within the DTMF-Buffer-Time', async (t) => {
  const { ask, event, rtp, clock } = await open(t);
  rtp.press('1');
  await clock.advance(1000);
  rtp.press('2');
  await clock.advance(100);
  await ask('RECOGNIZE', { ...LIST, 'dtmf-buffer-time': '500' }, 'builtin:dtmf/digits');
  t.match((await event(COMPLETE)).body, '<instance>2</instance>');
});
