// What the caller and the agent hear of each other.
import t from 'tap';
import { noise, payloadOf } from '../support/agent.js';
import { fromG711, levelAt, sines, toG711 } from '../support/audio.js';
import { textsOf, timelineOf } from '../support/timelines.js';
import { control, streamRig } from './rig.js';

const sounding = ({ packets }) => packets.filter(({ payload }) => payload.some((code) => code !== 0xff));
/** As a caller's silence is passed on, it has only one zero. */
const speech = (length) => toG711(fromG711(noise(length)));

t.test('audio in pieces of any size, all sent at once, is played byte for byte', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  for (const [size, length] of [
    [1, 700],
    [160, 8000],
    [333, 9001],
    [100_000, 160_003],
  ]) {
    const audio = noise(length, size);
    call.play(audio, size);
    await rig.pass(length / 8 + 100);
    t.ok(payloadOf(phone.media).includes(audio), `in pieces of ${size}`);
  }
});

t.test('paced audio that is up to 9 ms late has no gap, at any phase', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  for (const [round, size] of [160, 160, 160, 160, 800, 120, 200].entries()) {
    const audio = noise(12 * size, round + 1);
    phone.media.packets.length = 0;
    const start = rig.clock.now();
    for (let piece = 0; piece < 12; piece++) {
      await rig.pass(start + (piece * size) / 8 + (piece % 3) * 4.5 - rig.clock.now());
      call.play(audio.subarray(piece * size, (piece + 1) * size));
    }
    await rig.pass(206);
    t.ok(payloadOf(phone.media).includes(audio), `in pieces of ${size}`);
    if (size % 160 === 0) t.ok(sounding(phone.media)[0].time - start <= 35, 'and starts within 35 ms');
  }
});

t.test('after a stall, an agent that never stops sending catches up in its next silence', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  const [before, after, hush] = [noise(160 * 20, 1), noise(160 * 5, 2), Buffer.alloc(160 * 20, 0xff)];
  const audio = Buffer.concat([before, hush, after]);
  const start = rig.clock.now();
  for (let piece = 0; piece < 45; piece++) {
    // The pieces from 5 to 14 are held up, and come at once.
    await rig.pass(start + 20 * (piece >= 5 && piece < 15 ? 15 : piece) - rig.clock.now());
    call.play(audio.subarray(160 * piece, 160 * (piece + 1)));
  }
  await rig.pass(400);
  t.equal(sounding(phone.media).length, 25, 'no sound is lost');
  t.ok(payloadOf(phone.media).includes(after));
  t.ok(sounding(phone.media).at(-1).time - (start + 20 * 44) <= 60);
});

t.test('an A-law caller and the agent hear each other', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller({ formats: '8 101' });
  call.play(toG711(sines([500], 600)));
  phone.say(sines([1900], 600));
  await rig.pass(500);
  t.equal(phone.media.packets.at(-1).payloadType, 8);
  t.ok(Math.abs(levelAt(phone.media.heard.subarray(-1600), 500) + 10) < 0.5);
  t.ok(Math.abs(levelAt(fromG711(call.heard).subarray(-1600), 1900) + 10) < 0.5);
});

t.test(
  "the caller's audio reaches the agent within a frame, in order, and with silence for what is missing",
  async (t) => {
    const rig = await streamRig(t);
    const { phone, call } = await rig.streamingCaller();
    const audio = speech(160 * 8);
    const frame = (index) => audio.subarray(160 * index, 160 * (index + 1));
    const send = async (index) => {
      phone.media.send({ sequence: index, timestamp: 160 * index, payload: frame(index) });
      await rig.pass(20);
    };
    await rig.pass(1000);
    t.ok(call.all('media').length >= 47, 'a caller who sends nothing is silent');
    await send(0);
    t.same(call.heard.subarray(-160), frame(0));
    for (const index of [1, 3, 2, 2, 4, 6, 7]) await send(index);
    await rig.pass(200);
    t.ok(call.heard.includes(Buffer.from(audio).fill(0xff, 160 * 5, 160 * 6)));
  },
);

t.test('packets of 10, 30 and 200 ms become frames of 20 ms', async (t) => {
  const rig = await streamRig(t);
  for (const size of [80, 240, 1600]) {
    const { phone, call } = await rig.streamingCaller();
    const audio = speech(4800);
    for (let at = 0; at < audio.length; at += size)
      rig.clock.after(at / 8, () => phone.media.sendAudio(fromG711(audio.subarray(at, at + size)), { size }));
    await rig.pass(1000);
    t.ok(call.heard.includes(audio), `${size / 8} ms`);
    t.equal(call.heard.length, 160 * call.all('media').length);
  }
});

t.test("a caller's pause keeps its length, so timestamps keep the call's time", async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  const [first, second] = [speech(160), speech(320).subarray(160)];
  phone.media.send({ timestamp: 0, payload: first });
  await rig.pass(1000);
  phone.media.send({ timestamp: 8000, payload: second });
  await rig.pass(20);
  t.equal(call.heard.indexOf(second) - call.heard.indexOf(first), 8000);
});

t.test('a mark comes back when its audio has been played, and a key stops nothing', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  const audio = noise(8000);
  call.mark('idle');
  call.play(audio.subarray(0, 4000));
  call.mark('half');
  call.play(audio.subarray(4000));
  call.mark('all');
  await rig.pass(0);
  t.same(call.marks, ['idle']);
  phone.media.press('1#');
  while (call.marks.length < 2) await rig.pass(20);
  t.equal(sounding(phone.media).length, 25);
  while (call.marks.length < 3) await rig.pass(20);
  t.equal(sounding(phone.media).length, 50);
  t.ok(payloadOf(phone.media).includes(audio));
  t.same(
    call.all('dtmf').map(({ dtmf }) => dtmf.digit),
    ['1', '#'],
  );
  t.match(textsOf(timelineOf(rig), 'dialog').join('\n'), /stream MZ\w+ started\n.*idle"\nkeys went.*\n.*half"\n.*all"/);
});

t.test('clear silences the next packet, gives the marks back, and lets new audio play', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  call.play(noise(8000 * 120), 8000);
  call.mark('one');
  call.mark('two');
  await rig.pass(310);
  t.ok(sounding(phone.media).length > 10);
  call.send('clear');
  await rig.pass(0);
  t.same(call.marks, ['one', 'two']);
  phone.media.packets.length = 0;
  await rig.pass(200);
  t.same(sounding(phone.media), []);

  const next = noise(1600, 9);
  call.play(noise(800));
  call.send('clear');
  call.play(next);
  call.mark('next');
  await rig.pass(300);
  t.same(payloadOf({ packets: sounding(phone.media) }), next);
  t.same(call.marks, ['one', 'two', 'next']);
});

t.test('on a conference the agent hears all and is heard by all, but not by itself', async (t) => {
  const join = `<createconference conferenceid="room" confname="'room'"/>
    <join id1="call" id2="room" dtmfclamp="false" entertone="false" exittone="false"/>`;
  const rig = await streamRig(t, ({ url }) => ({
    'app.ccxml': control(
      join,
      `<transition event="conference.joined" cond="/1000/.test(session.connections[call].local)">
        <dialogstart src="'${url}'" conferenceid="room"/></transition>`,
    ),
  }));
  const { phone, call } = await rig.streamingCaller();
  const other = await rig.caller('2000');
  await rig.pass(100);
  call.play(toG711(sines([500], 600, { dbm0: -20 })));
  call.mark('said');
  phone.say(sines([1100], 600, { dbm0: -20 }));
  other.say(sines([1900], 600, { dbm0: -20 }));
  await rig.pass(500);
  const pitchesIn = (samples) => [500, 1100, 1900].filter((hertz) => levelAt(samples.subarray(-1600), hertz) > -22);
  t.same([fromG711(call.heard), phone.media.heard, other.media.heard].map(pitchesIn), [
    [1100, 1900],
    [500, 1900],
    [500, 1100],
  ]);
  other.media.press('7');
  await rig.pass(300);
  t.same(call.marks, ['said']);
  t.match(call.all('dtmf'), [{ dtmf: { digit: '7' } }]);
});

t.test('audio waits while the stream is unjoined, and goes on from where it was', async (t) => {
  const rig = await streamRig(t, ({ url }) => ({
    'app.ccxml': control(
      `<dialogstart src="'${url}'" dialogid="stream"/>`,
      `<transition event="dialog.started"><send target="session.id" name="'away'" delay="'300ms'"/></transition>
      <transition event="away"><unjoin id1="call" id2="stream"/><send target="session.id" name="'back'" delay="'1s'"/></transition>
      <transition event="back"><join id1="call" id2="stream"/></transition>`,
    ),
  }));
  const { phone, call } = await rig.streamingCaller();
  const audio = noise(8000);
  call.play(audio);
  await rig.pass(1200);
  t.ok(sounding(phone.media).length < 16);
  await rig.pass(1200);
  t.same(payloadOf({ packets: sounding(phone.media) }), audio);
});
