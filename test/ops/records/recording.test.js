import { readFileSync } from 'node:fs';
import t from 'tap';
import { attachRecords } from '../../../dist/ops/records/attach.js';
import { systemClock } from '../../../dist/runtime/clock.js';
import { isSilent, join, keyTones, levelAt, silence, sines, wav } from '../../support/audio.js';
import { gatewayRig } from '../../support/gateway-rig.js';
import { recordsOf, sidesOf } from '../../support/records.js';
import { vxml } from '../../support/simulated-call.js';

const WAIT = '<field name="wait" type="boolean"><property name="timeout" value="60s"/></field>';
const PIN = `<field name="pin" type="digits?length=4"><property name="tipring.secret" value="true"/>
  <property name="timeout" value="60s"/><prompt>Your PIN?</prompt></field>`;
const form = (body) => vxml(`<form>${body}${WAIT}</form>`);
const onset = (samples) => samples.findIndex((sample) => Math.abs(sample) > 500);

/** The milliseconds for which a pitch sounds. */
function timeOf(samples, hertz) {
  let time = 0;
  for (let at = 0; at + 160 <= samples.length; at += 160)
    if (levelAt(samples.subarray(at, at + 160), hertz) > -20) time += 20;
  return time;
}

async function recordingRig(t, files, settings = `application: { uri: ${Object.keys(files)[0]}, record: true }`) {
  const rig = await gatewayRig(t, { ...files, 'tipring.yaml': `dataDir: data\n${settings}` });
  // Its threads work in real time, and its own clock only ever cuts a wait short.
  const attachment = await attachRecords({ ...rig, clock: { ...systemClock, after: () => ({ cancel() {} }) } });
  t.teardown(attachment.close);
  return Object.assign(rig, {
    /** Ends all calls, and gives their records, each with the sides of its recording. */
    async finish() {
      await rig.clock.advance(200);
      await rig.clock.resolve(rig.gateway.drain(0));
      await attachment.close();
      const folder = `${rig.folder}/data`;
      const sides = ({ recording }) => recording && sidesOf(readFileSync(`${folder}/${recording}`));
      return recordsOf(folder).map((record) => ({ ...record, ...sides(record) }));
    },
  });
}

t.test('the caller is on the left and the prompts on the right, in step', async (t) => {
  const prompt = '<block><prompt bargein="false"><break time="1s"/><audio src="tone.wav"/></prompt></block>';
  const rig = await recordingRig(t, { 'app.vxml': form(prompt), 'tone.wav': wav(sines([500], 600)) });
  const phone = await rig.caller();
  phone.say(silence(980));
  await rig.clock.until(() => onset(phone.media.heard) >= 0);
  phone.say(sines([1100], 400));
  await rig.clock.advance(1230);
  await phone.hangUp();
  const [{ left, right, ...record }] = await rig.finish();
  t.has(record, { format: 1, direction: 'inbound', to: '1000', endedBy: 'remote', codec: 'PCMU' });
  t.same([timeOf(left, 500), timeOf(right, 1100), timeOf(right, 500)], [0, 0, 600]);
  t.ok(Math.abs(timeOf(left, 1100) - 400) <= 40);
  const lag = (onset(left) - onset(right)) / 8;
  t.ok(lag >= 0 && lag <= 60, `the caller's reply at once is ${lag} ms behind`);
  t.ok(Math.abs(left.length - phone.media.heard.length) <= 160, 'it lasts to the end');
});

const BRIDGE = `<?xml version="1.0"?><ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><var name="first"/>
  <eventprocessor>
    <transition event="connection.alerting"><assign name="first" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.connected" cond="event$.connectionid == first">
      <createcall dest="'sip:agent@127.0.0.1:5070'" joinid="first"/>
    </transition>
  </eventprocessor></ccxml>`;

async function bridged(t, settings) {
  const rig = await recordingRig(t, { 'app.ccxml': BRIDGE }, settings);
  const agent = await rig.phone({ port: 5070, formats: '0' });
  const caller = await rig.caller();
  await agent.answer();
  await rig.clock.advance(100);
  caller.say(sines([300], 600));
  agent.say(join(sines([1900], 600), silence(200), keyTones('159'), silence(400)));
  await rig.clock.advance(2000);
  const records = await rig.finish();
  return ['inbound', 'outbound'].map((way) => records.find(({ direction }) => direction === way));
}

t.test('a call that a recorded call places is heard through the bridge, without its keys', async (t) => {
  const [{ left, right }, placed] = await bridged(t);
  t.ok(timeOf(left, 300) >= 560 && timeOf(right, 1900) >= 560);
  t.same([timeOf(left, 1900), timeOf(right, 300)], [0, 0]);
  t.ok(isSilent(right.subarray(onset(right) + 700 * 8)));
  t.equal(placed.recording, undefined);
});

t.test('a route that opts out is not heard in the recording of the call that it places', async (t) => {
  const [own, placed] = await bridged(t, 'record: true\napplication: { uri: app.ccxml, record: false }');
  t.equal(own.recording, undefined);
  t.ok(placed.left.length > 16_000 && isSilent(placed.left) && isSilent(placed.right));
});

t.test('nothing is recorded by default', async (t) => {
  const rig = await recordingRig(t, { 'app.vxml': form('') }, 'application: app.vxml');
  await rig.caller();
  const [record] = await rig.finish();
  t.has(record, { endedBy: 'local' });
  t.equal(record.recording, undefined);
});

t.test('a secret is silence: as it is said, keyed and read back', async (t) => {
  const confirm = '<field name="ok" type="digits?length=1"><prompt>It is <value expr="pin"/></prompt></field>';
  const rig = await recordingRig(t, {
    'app.vxml': form(`<field name="go" type="digits?length=1"><prompt>Hello</prompt></field>${PIN}${confirm}
      <block>Thanks</block>`),
  });
  const phone = await rig.caller();
  await phone.untilHeard('Hello');
  await rig.clock.advance(200);
  phone.say(join(keyTones('1'), silence(600), sines([1100], 1000), keyTones('2468')));
  await rig.clock.until(() => phone.heard.some((text) => /It is.*[^—]$/.test(text)));
  await rig.clock.advance(1000);
  phone.say(join(sines([300], 400), silence(200), keyTones('1')));
  await phone.untilHeard('Thanks');
  const [{ left, right }] = await rig.finish();
  t.match(phone.heard, ['Hello', 'Your PIN?', /2468/, 'Thanks']);
  t.same(rig.voice.transcribe(right), ['Hello', 'Thanks']);
  t.ok(timeOf(left, 300) >= 360, 'what is said afterwards is there');
  t.ok(levelAt(left.subarray(onset(left), onset(left) + 800), 300) > -15, 'and is the first sound');
});

t.test('a secret that is typed ahead as tones, and read back from a file for each digit, is silence', async (t) => {
  const digits = `<foreach item="digit" array="pin.split('')"><audio expr="'digit-' + digit + '.wav'"/></foreach>`;
  const rig = await recordingRig(t, {
    'app.vxml': form(`<field name="go" type="digits?length=1"/>${PIN}<block><prompt>${digits}</prompt></block>`),
    'digit-2.wav': wav(sines([500], 200)),
    'digit-4.wav': wav(sines([500], 200)),
  });
  const phone = await rig.caller();
  phone.say(join(silence(210), keyTones('12442')));
  await rig.clock.advance(4000);
  const [{ left, right }] = await rig.finish();
  t.ok(timeOf(phone.media.heard, 500) >= 760);
  t.ok(left.length > 30_000 && isSilent(left) && isSilent(right));
});

t.test('a secret is in the recording of no one else in a conference, even one who joins meanwhile', async (t) => {
  const rig = await recordingRig(t, {
    'app.ccxml': `<?xml version="1.0"?><ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
      <var name="call"/><var name="room"/><eventprocessor>
        <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
        <transition event="connection.connected"><createconference conferenceid="room" confname="'room'"/></transition>
        <transition event="conference.created">
          <if cond="session.connections[call].local.includes('pin')">
            <join id1="room" id2="call" duplex="'half'"/><dialogstart src="'pin.vxml'" connectionid="call"/>
          <else/><join id1="call" id2="room"/></if>
        </transition>
      </eventprocessor></ccxml>`,
    'pin.vxml': vxml(`<form>${PIN}</form>`),
  });
  const teller = await rig.caller('pin');
  await teller.untilHeard('Your PIN?');
  const listener = await rig.caller('1000');
  await rig.clock.advance(200);
  teller.say(join(sines([1100], 600), keyTones('2468'), silence(1000), sines([300], 600)));
  await rig.clock.advance(3400);
  const { right } = (await rig.finish()).find(({ to }) => to === '1000');
  t.ok(timeOf(listener.media.heard, 1100) >= 560);
  t.equal(timeOf(right, 1100), 0);
  t.ok(timeOf(right, 300) >= 560);
});
