import { mkdirSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { SilentRenderer } from '../../../dist/testing/simulation/silent-renderer.js';
import { fromG711, join, toG711, wav } from '../../support/audio.js';
import { ccxml } from '../../support/ccxml.js';
import { gatewayRig } from '../../support/gateway-rig.js';
import { captureLog } from '../../support/log.js';
import { speechRig } from '../../support/speech-rig.js';
import { sayAs } from './support.js';

const vxml = (content, top = '') =>
  `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">${top}<form><block>${content}</block></form></vxml>`;
const EMPTY = { 'format.txt': '1' };

/** Each row is `file,tags,text`. Its audio is heard as its file's name in brackets. */
function record(rig, folder, ...rows) {
  const path = `${rig.folder}/${folder}`;
  mkdirSync(path, { recursive: true });
  writeFileSync(`${path}/transcripts.csv`, ['file,tags,text', ...rows].join('\n'));
  for (const [name] of rows.map((row) => row.split(',')))
    writeFileSync(`${path}/${name}.wav`, wav(rig.voice.samplesFor(`[${name}]`)));
}

const reload = (rig) => rig.gateway.reload();
const problems = (rig) => rig.problems().filter((line) => !line.includes('has no recordings'));

async function heard(rig, number) {
  const phone = await rig.caller(number);
  await phone.untilHungUpOn();
  return phone.heard;
}

const rigFor = (t, document) =>
  gatewayRig(t, { 'app.vxml': document, 'tipring.yaml': 'application: app.vxml\nprompts: lib', lib: EMPTY });

t.test('a caller hears recordings, fragments and synthesis in order, as the document chooses them', async (t) => {
  const rig = await rigFor(
    t,
    vxml(
      `<prompt>Welcome, Ann. You owe <say-as interpret-as="vxml:currency"><value expr="'USD21.00'"/></say-as>.</prompt>
       <prompt tipring:tags="">Welcome <s tipring:categories="none">welcome</s></prompt>
       <audio src="prompt:main/chime"/><audio src="prompt:main/gong">Gong</audio>`,
      '<property name="tipring.prompttags" value="Warm"/>',
    ),
  );
  record(
    rig,
    'lib/en/main',
    'hi,,Welcome',
    'warm,warm,Welcome',
    'owe,,You owe',
    '20,,20',
    '1,,one',
    'd,,dollars',
    'chime,,',
  );
  await reload(rig);
  t.same(await heard(rig), ['[warm]', 'Ann.', '[owe]', '[20]', '[1]', '[d]', '[hi]', 'welcome.', '[chime]', 'Gong']);
  t.match(problems(rig), [/prompt:main\/gong: no prompt library has/]);
  await rig.assertNothingLeft();
});

t.test('the RTP holds each recording sample for sample, with the synthesis between them and no pause', async (t) => {
  const rig = await rigFor(t, vxml('Thanks for calling, Ann. Goodbye!'));
  record(rig, 'lib/en/main', 'thanks,,thanks for calling', 'bye,,goodbye');
  // Sweeps, in which no part is like another, that end within a packet and that G.711 carries exactly.
  const [thanks, bye] = [2345, 1111].map((length) =>
    fromG711(toG711(Int16Array.from({ length }, (_, n) => 8000 * Math.cos((n * n) / length)))),
  );
  writeFileSync(`${rig.folder}/lib/en/main/thanks.wav`, wav(thanks));
  writeFileSync(`${rig.folder}/lib/en/main/bye.wav`, wav(bye));
  await reload(rig);
  const phone = await rig.caller();
  await phone.untilHungUpOn();
  const { heard: samples } = phone.media;
  const sound = samples.subarray(samples.findIndex(Boolean), samples.findLastIndex(Boolean) + 1);
  const expected = join(thanks, rig.voice.samplesFor('Ann.'), bye);
  t.equal(sound.length, expected.length);
  t.equal(
    sound.findIndex((sample, index) => sample !== expected[index]),
    -1,
    'no sample differs',
  );
});

t.test("the embedded voice reads say-as in the application's locale, as the fragments would", async (t) => {
  const rig = await gatewayRig(t, {
    'app.vxml': vxml('<prompt><say-as interpret-as="date">1/2/2003</say-as></prompt>'),
    'tipring.yaml': 'application: { uri: app.vxml, speech: { locale: en-GB } }',
  });
  t.same(await heard(rig), ['February first, two thousand three']);
});

t.test('a recording that is missing or broken is a warning, and is synthesized', async (t) => {
  const rig = await rigFor(t, vxml('Red. Green. Blue. Done.'));
  record(rig, 'lib/en/main', 'r,,red', 'g,,green', 'd,,done');
  writeFileSync(`${rig.folder}/lib/en/main/transcripts.csv`, '\nb,,blue', { flag: 'a' });
  writeFileSync(`${rig.folder}/lib/en/main/g.wav`, 'not audio');
  await reload(rig);
  t.match(problems(rig), [/transcripts.csv:5: there is no .* audio for "b"/]);
  t.equal(problems(rig).length, 1, 'audio is not read before it is played');
  t.same(await heard(rig), ['[r]', 'Green.', 'Blue.', '[d]']);
  t.match(problems(rig)[1], /synthesized instead: .*g\.wav: this is not WAV/);
});

t.test(
  "text/plain speaks from the application's library before the gateway's, and a bad reload keeps both",
  async (t) => {
    const rig = await gatewayRig(t, {
      'app.ccxml': ccxml(`<eventprocessor>
      <transition event="connection.alerting"><accept/></transition>
      <transition event="connection.connected"><dialogstart type="'text/plain'" src="'Hallo Welt'"/></transition>
      <transition event="dialog.exit"><exit/></transition></eventprocessor>`),
      'tipring.yaml': `prompts: lib\nspeech: { locale: de-CH }\napplication: app.ccxml\nroutes: { 2: { uri: app.ccxml, prompts: own } }`,
      lib: EMPTY,
      own: {},
    });
    record(rig, 'lib/de/main', 'hallo,,hallo', 'welt,,Welt');
    record(rig, 'own/de/main', 'own,,hallo');
    await reload(rig);
    t.same(await heard(rig, '1'), ['[hallo]', '[welt]']);
    writeFileSync(`${rig.folder}/own/format.txt`, '2');
    await t.rejects(reload(rig), /is in format 2, and this release reads up to 1/);
    t.same(await heard(rig, '2'), ['[own]', '[welt]']);
  },
);

t.test('a speech server gets only the gaps, and a key finds the mark that was last passed', async (t) => {
  const document = `<vxml version="2.1"><form><field type="digits?length=1">
    <prompt>Hello <mark name="name"/>Ann. Please <mark name="wait"/>hold on. <mark name="late"/>Hello</prompt>
    <filled><log expr="'at ' + application.lastresult$.markname"/></filled></field></form></vxml>`;
  const rig = await speechRig(t, document, { config: { prompts: 'lib' }, files: { lib: EMPTY }, speech: { asr: {} } });
  record(rig, 'lib/en-US/main', 'hello,,hello', 'please,,please', 'hold,,hold on');
  await reload(rig);
  const phone = await rig.caller();
  await rig.hearing(phone, '[hold]');
  await phone.media.press('1');
  await phone.untilHungUpOn();
  t.same(phone.heard, ['[hello]', 'A: Ann.', '[please]', '[hold]—']);
  t.same(rig.written(), ['at wait']);
});

t.test('a simulation shows a named recording and a value as the document writes them', async (t) => {
  const [renderer, logs] = [new SilentRenderer(), captureLog()];
  const parts = [
    { kind: 'audio', request: { url: new URL('prompt:main/chime') }, fallback: [] },
    sayAs('number', '4711'),
  ];
  const renderings = renderer.render(parts, { log: logs.log, signal: new AbortController().signal });
  await Promise.all(renderings.map(({ done }) => done));
  t.same([renderer.describe(parts), logs.problems()], ['chime 4711', []]);
});

t.test('a prompts folder that does not exist is a fault in the configuration', async (t) => {
  const rig = await rigFor(t, vxml('Hello'));
  writeFileSync(`${rig.folder}/tipring.yaml`, 'application: app.vxml\nprompts: lob');
  await t.rejects(reload(rig), /tipring.yaml:2:\d+: prompts must be a folder: .*lob does not exist/);
});
