// <record> and recordutterance, judged by the audio.
import t from 'tap';
import { fromG711, join, keyTone, levelAt, samplesOf, silence, sines } from '../support/audio.js';
import { json, LOG_EVENT, log } from '../support/dialogs.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { speechRig, spoken } from '../support/speech-rig.js';
import { webServer } from '../support/web-server.js';

const MESSAGE = sines([500], 1000, { dbm0: -14 });
const SHADOWS = `<filled>${json('note$')}</filled>`;

/** Milliseconds of this pitch. */
const lengthOf = (samples, hertz) =>
  20 *
  Array.from({ length: samples.length / 160 }, (_, index) =>
    levelAt(samples.subarray(160 * index, 160 * index + 160), hertz),
  ).filter((level) => level > -20).length;

async function recording(t, attributes, content = SHADOWS, { around = '', format } = {}) {
  const rig = await gatewayRig(t, {
    'app.vxml': vxml(`${around}${LOG_EVENT}<form><record name="note" ${attributes}>Speak${content}</record></form>`),
  });
  const phone = await rig.caller('1000', format);
  await phone.untilHeard('Speak');
  await rig.clock.advance(400);
  return {
    rig,
    phone,
    outcome: () =>
      phone.untilHungUpOn().then(() => rig.written().map((text) => (text.startsWith('{') ? JSON.parse(text) : text))),
  };
}

/** A server that takes one multipart form. */
async function uploads(t) {
  const web = await webServer(t, { '/save': vxml('<form/>') });
  return {
    url: `${web.origin}/save`,
    async form() {
      const [{ bytes, headers }] = web.requests;
      const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData();
      const [[name, file], ...others] = [...form];
      return { name, type: file.type, bytes: Buffer.from(await file.arrayBuffer()), others };
    },
  };
}

t.test('a recording follows the beep, ends at its final silence, and plays back', async (t) => {
  const { phone, outcome } = await recording(
    t,
    'beep="true" finalsilence="1s"',
    `${SHADOWS}<filled><value expr="note"/><audio expr="note"/></filled>`,
  );
  t.ok(lengthOf(phone.media.heard, 1000) >= 200, 'the beep');
  phone.say(join(MESSAGE, silence(2000)));
  const [{ duration, size, ...rest }] = await outcome();
  t.same([rest, size, duration > 2000 && duration < 2800], [{ maxtime: false }, 44 + 16 * duration, true]);
  t.ok(Math.abs(lengthOf(phone.media.heard, 500) - 2000) <= 40, 'it is heard twice');
});

t.test('any key ends it, and its tones are not in it', async (t) => {
  const { phone, outcome } = await recording(t, '', `${SHADOWS}<filled><value expr="note"/></filled>`, {
    format: { formats: '0', lines: [] },
  });
  phone.say(join(MESSAGE, silence(200), keyTone('5'), silence(200)));
  t.has(await outcome(), [{ termchar: '5', maxtime: false }]);
  t.same([lengthOf(phone.media.heard, 1336), lengthOf(phone.media.heard, 500) >= 960], [0, true]);
});

t.test('without dtmfterm, only keys that match a grammar end it', async (t) => {
  const { rig, phone, outcome } = await recording(
    t,
    'dtmfterm="false"',
    `${SHADOWS}<grammar mode="dtmf" root="a"><rule id="a">* 9</rule></grammar>`,
  );
  phone.say(MESSAGE);
  await rig.clock.advance(1000);
  phone.media.press('15*9');
  t.has(await outcome(), [{ termchar: '*9' }]);
});

t.test('a link’s key ends a recording that is not modal, and the recording is kept', async (t) => {
  const around = `<link dtmf="0" event="operator"/><catch event="operator">${log('typeof note')}<exit/></catch>`;
  const { rig, phone, outcome } = await recording(t, 'dtmfterm="false" modal="false"', '', { around });
  phone.say(MESSAGE);
  await rig.clock.advance(1000);
  phone.media.press('0');
  t.same(await outcome(), ['string']);
});

t.test('it ends at its maxtime', async (t) => {
  const { phone, outcome } = await recording(t, 'maxtime="1s"');
  phone.say(join(MESSAGE, MESSAGE));
  const [{ maxtime, duration }] = await outcome();
  t.same([maxtime, Math.round(duration / 100)], [true, 10]);
});

t.test('silence is noinput, and a key with nothing said asks again', async (t) => {
  const { rig, phone, outcome } = await recording(t, '');
  phone.media.press('#');
  t.same([await outcome(), phone.heard, Math.round(rig.clock.now() / 1000)], [['noinput'], ['Speak', 'Speak'], 6]);
});

for (const [type, decode] of [
  ['audio/wav', samplesOf],
  ['audio/basic', (bytes) => fromG711(bytes)],
  ['audio/x-alaw-basic', (bytes) => fromG711(bytes, 'PCMA')],
]) {
  t.test(`after a hang-up, what was said is submitted as ${type}`, async (t) => {
    const server = await uploads(t);
    const submit = `<submit next="${server.url}" method="post" enctype="multipart/form-data" namelist="note _event"/>`;
    const { rig, phone } = await recording(
      t,
      `type="${type}"`,
      `<catch event="connection.disconnect.hangup">${submit}</catch>`,
    );
    phone.say(join(MESSAGE, silence(200)));
    await rig.clock.advance(1300);
    await phone.hangUp();
    await rig.assertNothingLeft();
    const { bytes, ...form } = await server.form();
    t.same(form, { name: 'note', type, others: [['_event', 'connection.disconnect.hangup']] });
    t.ok(Math.abs(lengthOf(decode(bytes), 500) - 1000) <= 20);
  });
}

t.test('an unknown type is error.unsupported.format', async (t) => {
  const rig = await gatewayRig(t, {
    'app.vxml': vxml(`${LOG_EVENT}<form><record name="note" type="audio/ogg"/></form>`),
  });
  await (await rig.caller()).untilHungUpOn();
  t.same(rig.written(), ['error.unsupported.format']);
});

for (const secret of [false, true]) {
  t.test(`recordutterance keeps ${secret ? 'nothing of a secret' : 'what was said'}`, async (t) => {
    const properties = `<property name="recordutterance" value="true"/><property name="tipring.secret" value="${secret}"/>`;
    const filled = `<filled>${log('[x$.recording === lastresult$.recording, x$.recordingsize == 44 + 16 * x$.recordingduration]')}<audio expr="x$.recording"/></filled>`;
    const rig = await speechRig(
      t,
      vxml(`<form>${properties}<field name="x">Ask<option>green</option>${filled}</field></form>`),
    );
    const phone = await rig.caller();
    await phone.untilHeard('A: Ask');
    phone.say(join(silence(2000), spoken('green')));
    await phone.untilHungUpOn();
    t.same(
      [rig.written(), Math.round(lengthOf(phone.media.heard, 500) / 100)],
      secret ? [['true,false'], 0] : [['true,true'], 4],
    );
    t.equal(/Save-Waveform: false/.test(rig.A.got('RECOGNIZE')[0]), secret);
  });
}
