// What a call's timeline shows, and how much of it is kept.
import t from 'tap';
import { ccxmlRig } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { sdp } from '../support/sip-peer.js';
import { speechRig, spoken } from '../support/speech-rig.js';
import { callsOf, textsOf, timelineOf } from '../support/timelines.js';

const MENU = vxml(`<form id="main">
  <field name="choice" type="digits?length=1">
    <prompt>Choose something from this long list of ours</prompt>
    <filled><log label="chose" expr="choice"/><goto next="missing.vxml"/></filled>
    <error><exit/></error>
  </field></form>`);
const IDLE = { 'app.vxml': vxml('<form><field type="digits"><noinput/></field></form>') };

t.test('a timeline has the SIP ladder, the events, and each step of the dialog with its line', async (t) => {
  const rig = await gatewayRig(t, { 'app.vxml': MENU });
  const phone = await rig.caller();
  await rig.clock.until(() => textsOf(timelineOf(rig), 'prompt').length > 0);
  await rig.clock.advance(100);
  phone.media.press('7');
  await phone.untilHungUpOn();
  await rig.clock.advance(100);
  const timeline = timelineOf(rig);
  const ladder = timeline.filter(({ kind, text }) => kind === 'sip' && !text.startsWith('100'));
  t.same(
    ladder.map(({ direction, text }) => `${direction} ${text.split(' ')[0]}`),
    ['in INVITE', 'out 200', 'in ACK', 'out BYE', 'in 200'],
  );
  t.match(ladder[0], { at: 0, peer: `UDP ${phone.sip.host}`, message: /m=audio/ });
  const line = (fragment) => `app.vxml:${MENU.split('\n').findIndex((one) => one.includes(fragment)) + 1}`;
  t.match(
    timeline
      .filter(({ kind }) => !['sip', 'ccxml', 'call'].includes(kind))
      .map(({ kind, text, source = '' }) => [kind, text, source.replace(/.*\//, '')].join(' | ')),
    [
      `dialog | <form> main | ${line('<form')}`,
      `dialog | <field> choice | ${line('<field')}`,
      `prompt | Choose something from this long list of ours | ${line('<prompt')}`,
      'key | a key as an RTP event',
      'barge-in | a key stopped the prompt',
      `recognition | match: keys 7 | ${line('<field')}`,
      new RegExp(`^log \\| chose: 7 \\| ${line('<log')}$`),
      /dialog \| <error> error.badfetch/,
      /problem \| .*missing.vxml/,
    ],
  );
  t.match(textsOf(timeline, 'ccxml').join(), /connection.alerting.*connection.connected.*dialog.exit/);
  t.match(textsOf(timeline, 'call'), [/inbound call on the trunk/, 'answered, in PCMU', /ended \(local\)/]);
});

t.test('repeats are shown in both directions', async (t) => {
  const rig = await gatewayRig(t, IDLE);
  const { sip } = await rig.phone();
  const call = sip.call();
  const invite = call.send('INVITE', { body: sdp() });
  await call.response(invite);
  await rig.clock.advance(600);
  t.match(textsOf(timelineOf(rig), 'sip').at(-1), '200 OK (INVITE), again');
  sip.send(invite.text);
  await rig.clock.advance(50);
  t.ok(textsOf(timelineOf(rig), 'sip').includes('INVITE sip:1000@127.0.0.1, again'));
  t.equal(callsOf(rig).length, 1);
});

t.test('speech is shown with its confidence, and so is a failover', async (t) => {
  const document = vxml(`<form><field name="colour"><option>red</option><option>blue</option>
    <filled><log expr="colour"/></filled></field></form>`);
  const rig = await speechRig(t, document);
  rig.A.kill();
  const phone = await rig.caller();
  await rig.clock.advance(3000);
  phone.say(spoken('blue'));
  await rig.untilWritten('blue');
  t.same(textsOf(timelineOf(rig), 'recognition'), ['match: speech "blue", confidence 0.90']);
  t.match(textsOf(timelineOf(rig), 'failover'), [/failed on sip:127.0.0.11/]);
  t.equal(rig.entries.find(({ source }) => source === 'failover').call, phone.call.id);
});

t.test('in a shared session, events, logs and errors go to the call that they are about', async (t) => {
  const connected = `<log expr="'hello ' + event$.connection.local"/><assign name="nothing.there" expr="1"/>`;
  const rig = await ccxmlRig(t, { 'connection.connected': connected }, { shared: true });
  const phones = [await rig.caller('1001'), await rig.caller('1002')];
  await phones[0].hangUp();
  await rig.clock.advance(100);
  for (const [index, number] of ['1001', '1002'].entries()) {
    const timeline = timelineOf(rig, number);
    const events = ['connection.alerting', 'connection.connected', 'error.semantic'];
    t.same(textsOf(timeline, 'ccxml'), index === 0 ? [...events, 'connection.disconnected'] : events);
    t.same(
      textsOf(timeline, 'log').filter((text) => text.startsWith('hello')),
      [`hello sip:${number}@127.0.0.1`],
    );
    t.equal(textsOf(timeline, 'problem').length, 1);
    t.equal(rig.entries.find(({ msg }) => msg.startsWith(`hello sip:${number}`)).call, phones[index].call.id);
  }
  t.same(
    rig.entries.filter(({ call, msg }) => !call && !msg.includes('ccxml.loaded')),
    [],
  );
});

t.test('a dialog that was prepared for nobody reports to the call that it is started on', async (t) => {
  const handlers = {
    'connection.connected': `<if cond="!a"><dialogprepare dialogid="a" src="'play.vxml'"/>
      <else/><dialogstart prepareddialogid="a" connectionid="event$.connectionid"/></if>`,
  };
  const files = { 'play.vxml': vxml('<form><block><audio src="missing.wav"/></block></form>') };
  const rig = await ccxmlRig(t, handlers, { files, shared: true });
  await rig.caller('1001');
  await rig.event('dialog.prepared');
  await rig.caller('1002');
  await rig.event('dialog.exit');
  t.same(textsOf(timelineOf(rig, '1001'), 'problem'), []);
  t.match(textsOf(timelineOf(rig, '1002'), 'problem'), [/audio skipped/]);
});

t.test('an outbound call has its trunk, plain numbers and a ladder of its own', async (t) => {
  const rig = await ccxmlRig(t, { dial: `<createcall dest="event$.to" callerid="'sip:+4420@example.net'"/>` });
  const callee = await rig.phone();
  await rig.start();
  await rig.send('dial', { to: `sip:5551234:hunter2@${callee.sip.host};user=phone` });
  await callee.respond(486);
  await rig.event('connection.failed');
  t.match(callsOf(rig), [{ direction: 'outbound', from: /^\+4420$/, to: /^5551234$/, trunk: /./, state: 'failed' }]);
  t.match(textsOf(timelineOf(rig), 'sip'), [/^INVITE/, /^486/, /^ACK/]);
  t.same(textsOf(timelineOf(rig), 'ccxml').at(-1), 'connection.failed');
  t.notMatch(JSON.stringify(timelineOf(rig)), /hunter2/);
});

for (const way of ['REFER', 'Replaces']) {
  t.test(`after a transfer by ${way}, one call has both ladders and is found by either Call-ID`, async (t) => {
    const rig = await gatewayRig(t, IDLE);
    const [first, second] = [await rig.caller(), await rig.phone()];
    if (way === 'REFER') {
      await first.call.ask('REFER', { headers: { 'Refer-To': second.uri } });
      await second.answer();
    } else {
      const { id, tag, to } = first.call;
      await second.dial('1000', { Replaces: `${id};from-tag=${tag};to-tag=${/tag=(.*)/.exec(to)[1]}` });
    }
    await rig.clock.advance(100);
    await second.hangUp();
    t.same(
      callsOf(rig).map(({ callId }) => callId),
      [second.call.id],
    );
    const invites = timelineOf(rig, first.call.id).filter(({ text }) => text.startsWith('INVITE'));
    t.same(
      invites.map(({ message }) => /Call-ID: (\S+)/.exec(message)[1]),
      [first.call.id, second.call.id],
    );
    t.match(textsOf(timelineOf(rig, second.call.id), 'sip').at(-1), '200 OK (BYE)');
  });
}

t.test('refused calls can be found, with the reason, and a scanner pushes out only its own', async (t) => {
  const rig = await gatewayRig(t, { ...IDLE, 'tipring.yaml': 'routes: { "1000": app.vxml }' });
  const { calls } = rig.gateway.control;
  const held = await rig.caller();
  await (await rig.caller()).hangUp();
  await (await rig.phone()).dial('7404');
  await (await rig.phone({ formats: '18' })).dial('7488');
  const stranger = await rig.phone({ ip: '192.0.2.9' });
  for (let count = 0; count < 60; count++) await stranger.dial('900');
  void rig.gateway.drain();
  await (await rig.phone()).dial('7503');
  for (const status of [404, 488, 503])
    t.match(callsOf(rig, `7${status}`), [{ from: 'caller', state: 'failed', ending: { status } }]);
  t.match(textsOf(timelineOf(rig, '7404'), 'problem'), [/no route matches/]);
  t.match(textsOf(timelineOf(rig, '7488'), 'sip'), [/^INVITE/, /^488/]);
  t.equal(callsOf(rig).filter(({ to }) => to === '900').length, 50);
  for (let count = 0; count < 210; count++) await held.sip.call().invite();
  t.equal(callsOf(rig).length, 2 + 50 + 200);
  t.equal(callsOf(rig).filter(({ answeredAt }) => answeredAt).length, 2);
  t.has(calls.totals(), { started: 2, refused: 273 });
  await held.hangUp();
});

t.test('a long call keeps its start and its latest moments, and counts the rest', async (t) => {
  const rig = await ccxmlRig(t, {});
  await rig.caller();
  const [{ id }] = callsOf(rig);
  const { calls } = rig.gateway.control;
  await rig.clock.advance(100);
  const before = calls.read(id).timeline.length;
  for (let count = 1; count <= 1000; count++) calls.note({ kind: 'problem', text: `${count}` }, callsOf(rig)[0].callId);
  const { timeline, dropped } = calls.read(id);
  t.same([timeline.length, dropped, timeline.at(-1).text], [500, before + 500, '1000']);
  t.match(timeline[0].text, /^INVITE/);
});

t.test('large messages are cut, and ended calls are bounded by their size as well as their number', async (t) => {
  const rig = await gatewayRig(t, IDLE);
  const { calls } = rig.gateway.control;
  const padding = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`X-${index}`, 'x'.repeat(1000)]));
  const phone = await rig.phone({ formats: '18' });
  for (let count = 0; count < 30; count++) {
    await phone.dial('1000', padding);
    for (let more = 0; more < 15; more++) phone.call.send('OPTIONS', { headers: padding });
  }
  await rig.clock.advance(100);
  const kept = callsOf(rig).map(({ id }) => calls.read(id));
  const bytes = kept.flatMap(({ timeline }) => timeline).reduce((sum, { message = '' }) => sum + message.length, 0);
  t.ok(kept.length > 15 && kept.length < 30 && bytes < 2 * 1024 * 1024, `${kept.length} calls, ${bytes} bytes`);
  t.ok(kept[0].dropped > 0);
  t.match(kept[0].timeline[0].message, /…$/);
});
