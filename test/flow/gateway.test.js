// Flows behind a whole gateway, on SIP and on the audio.
import t from 'tap';
import { levelAt } from '../support/audio.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { speechRig, spoken } from '../support/speech-rig.js';
import { timelineOf } from '../support/timelines.js';
import { flow } from './rig.js';

t.test('with no recognizer a flow works by keys, keeps a secret, and hands over with a header', async (t) => {
  const body = `const pin = await call.ask(digits('Say it', { length: 4, secret: true, keysPrompt: 'Key it' }));
    call.log('got ' + pin);
    await call.transfer('sip:agent@127.0.0.1', { headers: { 'X-Summary': 'wants help\\r\\nVia: x' } });`;
  const rig = await gatewayRig(t, { 'app.ts': flow(body) });
  const phone = await rig.caller();
  await phone.untilHeard('Key it');
  for (const key of '7391') {
    phone.media.press(key);
    await rig.clock.advance(300);
  }
  const refer = await phone.call.take('REFER');
  t.equal(refer.header('X-Summary'), 'wants help Via: x');
  t.same(rig.written(), ['got ***']);
  const timeline = timelineOf(rig);
  t.notMatch(
    timeline
      .filter(({ kind }) => kind !== 'sip')
      .map(({ text }) => text)
      .join(),
    /7391/,
  );
  const placeOf = (words) => JSON.stringify(timeline.find(({ text }) => text.startsWith(words)));
  t.match(placeOf('ask'), /app\.ts:3/);
  t.match(placeOf('Key it'), /app\.ts:3/);
  t.match(placeOf('got'), /app\.ts:4/);
  t.match(placeOf('transfer (blind)'), /app\.ts:5/);
});

t.test('a key cuts short all that was said before the question', async (t) => {
  const body = `await call.say('A long welcome to all our callers'); await call.say('More'); show(await call.ask(yesNo('Well')));`;
  const rig = await gatewayRig(t, { 'app.ts': flow(body) });
  const phone = await rig.caller();
  await rig.clock.until(() => phone.heard.length > 0);
  phone.media.press('2');
  await phone.untilHungUpOn();
  t.same(phone.heard, ['A long welcome to all our callers—']);
  t.same(rig.written(), ['false']);
  await rig.assertNothingLeft();
});

t.test('a recording is played back, and survives a hang-up', async (t) => {
  const body = `const first = await call.record('Speak', { finalSilence: 500 });
    await call.say(audio(first));
    const second = await call.record('Again', { beep: false });
    show([first.endedBy, second.endedBy, Buffer.from(second.wav).toString('latin1', 0, 4), second.duration > 800]);`;
  const rig = await gatewayRig(t, { 'app.ts': flow(body) });
  const phone = await rig.caller();
  await phone.untilHeard('Speak');
  await rig.clock.advance(500);
  const before = phone.media.heard.length;
  phone.say(spoken('green green'));
  await phone.untilHeard('Again');
  const heard = phone.media.heard.subarray(before);
  const frames = Array.from({ length: heard.length / 160 }, (_, at) => heard.subarray(160 * at, 160 * at + 160));
  const echoed = frames.filter((frame) => levelAt(frame, 500) > -20).length;
  t.ok(echoed >= 36 && echoed <= 44, `${echoed} frames of the 40 came back`);
  phone.say(spoken('red red'));
  await rig.clock.advance(1000);
  await phone.hangUp();
  await rig.assertNothingLeft();
  t.same(rig.written(), ['["silence","hangup","RIFF",true]']);
});

t.test('speech answers and corrects through MRCP, and keys take over when the servers die', async (t) => {
  const body = `call.configure({ wording: { explicit: (value) => ['Sure', value] } });
    show(await call.ask(choice('Colour', ['red', 'green'], { confirm: 'explicit' })));
    show(await call.ask(number('Count', { confirm: 'explicit' })));
    show(await call.ask(yesNo('More', { keysPrompt: 'Key it' })));`;
  const options = { config: { application: 'app.ts' }, speech: { tts: undefined }, files: { 'app.ts': flow(body) } };
  const rig = await speechRig(t, '', options);
  const phone = await rig.caller();
  for (const [prompt, words] of [
    ['Colour', undefined],
    ['Sure red', 'no i said green'],
    ['Sure green', 'yes'],
    ['Count', 'two'],
    ['Sure two', 'no i said three'],
    ['Sure three', 'yes'],
  ]) {
    await phone.untilHeard(prompt);
    rig.A.hears = words;
    phone.say(spoken('red'));
  }
  await phone.untilHeard('More');
  rig.A.kill();
  rig.B.kill();
  await phone.untilHeard('Key it');
  phone.media.press('1');
  await phone.untilHungUpOn();
  t.same(rig.written(), ['"green"', '3', 'true']);
});
