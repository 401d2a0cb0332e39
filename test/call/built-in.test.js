// The dialog types that need no document, checked on the audio.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { isSilent, join, keyTone, levelAt, samplesOf, silence, sines, wav } from '../support/audio.js';
import { ccxmlRig } from '../support/ccxml.js';
import { webServer } from '../support/web-server.js';

const [COLLECT, RECORD] = ['application/x-collect', 'application/x-record'];
const files = { 'tone.wav': wav(sines([500], 1000)), 'bad.wav': 'RIFF, and no more' };

/** An answered call, on which `start` runs a dialog. */
async function call(t, attributes = '') {
  const handlers = {
    go: `<dialogstart connectionid="calls[0]" type="event$.type" src="event$.src" hints="event$.hints" dialogid="a" ${attributes}/>`,
    stop: '<dialogterminate dialogid="a" immediate="true"/>',
  };
  const rig = await ccxmlRig(t, handlers, { files, top: `<assign name="b" expr="'x y'"/>` });
  const phone = await rig.caller();
  await rig.event('connection.connected');
  return {
    rig,
    phone,
    start: (type, src, hints) => rig.send('go', { type, src, hints }),
    values: async () => (await rig.event('dialog.exit')).values,
  };
}

/** For how many milliseconds a pitch is in the audio. A frame that it partly fills has that part of its amplitude. */
function lengthOf(hertz, samples, dbm0 = -10) {
  let frames = 0;
  for (let at = 0; at + 160 <= samples.length; at += 160) {
    const share = 10 ** ((levelAt(samples.subarray(at, at + 160), hertz) - dbm0) / 20);
    if (share > 0.25) frames += share > 0.9 ? 1 : share;
  }
  return 20 * frames;
}
const near = (t, value, wanted, margin) => t.ok(Math.abs(value - wanted) <= margin, `${value} is near ${wanted}`);

t.test('audio is played to its end, and no key stops it', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start('audio/wav', 'tone.wav');
  await rig.clock.advance(200);
  phone.media.press('1');
  t.same(await values(), {});
  t.equal(lengthOf(500, phone.media.heard), 1000);
});

t.test('text is spoken', async (t) => {
  const { phone, start, values } = await call(t);
  await start('text/plain', 'Good morning: #1?');
  t.same([await values(), phone.heard], [{}, ['Good morning: #1?']]);
});

t.test('with bargein, a key stops the audio and is returned', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start('audio/x-wav', 'tone.wav', { bargein: true, repeat: true });
  await rig.clock.advance(1300);
  phone.media.press('*');
  t.same(await values(), { key: '*' });
  await rig.clock.advance(1000);
  near(t, lengthOf(500, phone.media.heard), 1400, 60);
});

t.test('audio repeats until it is terminated', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start('audio/wav', 'tone.wav', { repeat: true });
  phone.media.press('1');
  await rig.clock.advance(3400);
  await rig.send('stop');
  t.same(await values(), {});
  await rig.clock.advance(1000);
  near(t, lengthOf(500, phone.media.heard), 3500, 80);
});

t.test('an empty text that repeats lets time pass, and ends with the call', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start('text/plain', '', { repeat: true });
  await rig.clock.advance(1000);
  await phone.hangUp();
  t.same(await values(), {});
  await rig.assertNothingLeft();
});

t.test('options may come as parameters, and hints win', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.connected': `<var name="text" expr="'Parameter'"/><var name="termchar" expr="'#'"/>
      <dialogstart type="'${COLLECT}'" src="'digits'" parameters="text termchar" hints="({ termchar: '*' })"/>`,
  });
  const phone = await rig.caller();
  await phone.untilHeard('Parameter');
  phone.media.press('12*');
  t.same((await rig.event('dialog.exit')).values, { result: 'match', digits: '12' });
});

t.test('collecting ends', async (t) => {
  for (const [when, src, hints, keys, result, digits, time] of [
    ['at the full length', 'digits?length=3', {}, '123', 'match', '123', 0],
    ['at the terminator', 'digits', {}, '12#', 'match', '12', 0],
    ['after a pause', 'digits', {}, '12', 'match', '12', 3000],
    ['after interdigittimeout', 'digits', { interdigittimeout: '1s' }, '1', 'match', '1', 1000],
    ['with too few', 'digits?length=3', {}, '12#', 'nomatch', '12', 0],
    ['with no key', 'digits', {}, '', 'noinput', '', 4900],
    ['after timeout', 'digits', { timeout: '2s' }, '', 'noinput', '', 1900],
  ]) {
    await t.test(when, async (t) => {
      const { rig, phone, start, values } = await call(t);
      await start(COLLECT, src, hints);
      const begun = rig.clock.now();
      phone.media.press(keys);
      t.same(await values(), { result, digits });
      near(t, rig.clock.now() - begun, time, 50);
    });
  }
});

t.test('collecting tells of a hang-up', async (t) => {
  const { phone, start, values } = await call(t);
  await start(COLLECT, 'digits');
  await phone.hangUp();
  t.same(await values(), { result: 'hangup', digits: '' });
});

t.test("a key stops the collector's prompt, unless bargein is false", async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start(COLLECT, 'digits?length=1', { text: 'First' });
  phone.media.press('1');
  t.equal((await values()).digits, '1');
  await start(COLLECT, 'digits?length=1', { text: 'Second', bargein: false });
  phone.media.press('2');
  await rig.clock.advance(1000);
  phone.media.press('3');
  t.same([(await values()).digits, phone.heard], ['3', ['First—', 'Second']]);
});

t.test('the text of a prompt stands in for audio that is missing', async (t) => {
  const { phone, start, values } = await call(t);
  await start(COLLECT, 'digits', { audio: 'tone.wav', text: 'Unused', timeout: '0s' });
  await values();
  await start(COLLECT, 'digits', { audio: 'missing.wav', text: 'Instead', timeout: '100ms' });
  await values();
  t.equal(lengthOf(500, phone.media.heard), 1000);
  t.same(phone.heard, ['Instead']);
});

t.test('a recording follows its prompt and a beep, and ends at a silence', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start(RECORD, 'messages/one.wav', { text: 'Speak', finalsilence: '1s' });
  t.match(await rig.event('dialog.user.recording'), { dialogid: String, connectionid: String });
  t.same(phone.heard, ['Speak']);
  near(t, lengthOf(1000, phone.media.heard, -16), 250, 20);
  const syllables = [220, 300, 260].flatMap((pitch) => [sines([pitch, 2 * pitch, 700], 200), silence(60)]);
  phone.say(join(silence(300), ...syllables, silence(3000)));
  const { endedby, duration } = await values();
  const samples = samplesOf(readFileSync(`${rig.folder}/messages/one.wav`));
  t.same([endedby, samples.length], ['silence', 8 * duration]);
  near(t, duration, 2300, 400);
  near(t, lengthOf(700, samples), 600, 40);
});

t.test('a key of termchars ends a recording, which has no tones in it', async (t) => {
  const { rig, phone, start, values } = await call(t);
  await start(RECORD, 'one.wav', { beep: false, termchars: '5*' });
  phone.say(join(sines([500], 400), silence(100), keyTone('#'), silence(200), keyTone('5'), silence(200)));
  t.has(await values(), { endedby: 'key', key: '5' });
  const samples = samplesOf(readFileSync(`${rig.folder}/one.wav`));
  near(t, lengthOf(500, samples), 400, 20);
  t.same([lengthOf(1477, samples, -24), lengthOf(1336, samples, -24)], [0, 0]);
  t.ok(isSilent(phone.media.heard), 'and there is no beep');
});

t.test('a recording ends at maxtime, even if no packets come', async (t) => {
  const { start, values } = await call(t);
  await start(RECORD, 'one.wav', { maxtime: '2s' });
  const { endedby, duration } = await values();
  t.equal(endedby, 'maxtime');
  near(t, duration, 2000, 40);
});

t.test('a recording is posted after a hang-up, with the namelist in the query', async (t) => {
  const { origin, requests } = await webServer(t, { '/in': '', '/tone.wav': files['tone.wav'] });
  const { rig, phone, start, values } = await call(t, `namelist="b" method="'post'"`);
  await start(RECORD, `${origin}/in?box=1`, { audio: `${origin}/tone.wav` });
  await rig.event('dialog.user.recording');
  await rig.clock.advance(500);
  await phone.hangUp();
  const { endedby, duration } = await values();
  t.equal(endedby, 'hangup');
  t.same(
    requests.map(({ method, url }) => `${method} ${url}`),
    ['GET /tone.wav', 'POST /in?box=1&b=x+y'],
  );
  t.has(requests[1].headers, { 'content-type': 'audio/wav', 'content-length': String(44 + 16 * duration) });
  await rig.assertNothingLeft();
});

t.test('a recording that cannot be kept is an error, and replaces no file', async (t) => {
  const { origin } = await webServer(t, {});
  const { rig, start } = await call(t);
  for (const [src, reason] of [
    ['tone.wav', /exists already/],
    [`${origin}/in`, /404/],
  ]) {
    await start(RECORD, src, { maxtime: '100ms' });
    t.match((await rig.event('error.dialog')).reason, reason);
  }
  t.same(readFileSync(`${rig.folder}/tone.wav`), files['tone.wav']);
});

t.test('a bad source or option is named, and the dialog does not start', async (t) => {
  const { rig, start } = await call(t);
  for (const [type, src, hints, reason] of [
    ['audio/wav', 'missing.wav', {}, /missing\.wav/],
    ['audio/wav', 'bad.wav', {}, /bad\.wav/],
    ['text/plain', 'Hello', { repeat: 'no' }, /repeat must be true or false/],
    [COLLECT, 'colours', {}, /not a type of input/],
    [COLLECT, 'digits?length=x', {}, /length/],
    [COLLECT, 'digits', { timeout: 'soon' }, /timeout is not a time/],
    [COLLECT, 'digits', { termchar: '#*' }, /termchar must be one key/],
    [RECORD, 'one.wav', { termchars: 'any' }, /termchars must be keys/],
    [RECORD, '../one.wav', {}, /in the document's folder/],
    [RECORD, 'a%2f..%2f..%2fone.wav', {}, /in the document's folder/],
    [RECORD, '100%.wav', {}, /in the document's folder/],
    [RECORD, 'one.ccxml', {}, /must be a \.wav file/],
    [RECORD, 'data:,', {}, /a file, or an http: or https: URL/],
  ]) {
    await start(type, src, hints);
    t.match((await rig.event('error.dialog.notstarted')).reason, reason);
  }
  t.same(rig.names(/^dialog/), []);
});
