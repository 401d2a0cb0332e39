// REFER and Replaces, in both roles.
import t from 'tap';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';

const MENU = vxml(
  '<form id="a"><field name="x" type="digits?length=1"><filled><log expr="x"/>Heard<goto next="#a"/></filled></field></form>',
);
const ccxml = (transitions) =>
  `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><var name="first"/><eventprocessor>
    <transition event="connection.alerting"><assign name="first" expr="event$.connectionid"/><accept/></transition>
    ${transitions}
    <transition event="*.failed"><log expr="event$.name + ': ' + event$.reason + ' ' + event$.info.status"/></transition>
  </eventprocessor></ccxml>`;
const sipfrag = (status) => ({
  body: `SIP/2.0 ${status} Words\r\n`,
  headers: { Event: 'refer', 'Content-Type': 'message/sipfrag' },
});
const statusIn = (notify) => [Number(notify.body.split(' ')[1]), notify.header('Subscription-State').split(';')[0]];

async function assertTalksToApplication(t, rig, phone, key) {
  await rig.clock.advance(600);
  phone.media.press(key);
  await phone.untilHeard('Heard');
  t.equal(rig.written().at(-1), key);
}

t.test('after a REFER, the application goes on with the new party', async (t) => {
  const rig = await gatewayRig(t, { 'app.vxml': MENU });
  const [first, second] = [await rig.caller(), await rig.phone({ formats: '8 101' })];
  const headers = {
    'Refer-To': `<${second.uri}?Replaces=abc@host%3Bto-tag%3D1%3Bfrom-tag%3D2&From=x&X-Id=a%0d%0aB:%20c>`,
    'Referred-By': '<sip:first@x>',
  };
  t.equal((await first.call.ask('REFER', { headers })).status, 202);
  t.same(statusIn(await first.call.take('NOTIFY')), [100, 'active']);
  const invite = await second.answer();
  t.same(['Replaces', 'Referred-By', 'X-Id', 'B'].map(invite.header), [
    'abc@host;to-tag=1;from-tag=2',
    '<sip:first@x>',
    'a B: c',
    undefined,
  ]);
  t.equal(invite.all('From').length, 1);
  t.same(statusIn(await first.call.take('NOTIFY')), [200, 'terminated']);
  await first.untilHungUpOn();
  second.media.press('7');
  await rig.untilWritten('7');
  await rig.clock.advance(100);
  t.equal(second.media.packets.at(-1).payloadType, 8);
  await second.hangUp();
  await rig.assertNothingLeft();
});

t.test('whoever transfers us may hang up at once', async (t) => {
  for (const answers of [true, false]) {
    await t.test(`and the new party ${answers ? 'answers' : 'is busy'}`, async (t) => {
      const rig = await gatewayRig(t, { 'app.vxml': MENU });
      const [first, second] = [await rig.caller(), await rig.phone()];
      await first.call.ask('REFER', { headers: { 'Refer-To': second.uri } });
      await first.call.take('NOTIFY');
      await first.hangUp();
      if (answers)
        await second
          .answer()
          .then(() => assertTalksToApplication(t, rig, second, '1'))
          .then(() => second.hangUp());
      else await second.respond(486);
      await rig.assertNothingLeft();
    });
  }
});

t.test('a REFER that fails or is refused leaves the call as it was', async (t) => {
  const config =
    'application: app.vxml\ntrunks: {a: {allow: 127.0.0.1}, b: {targets: 127.0.0.2, healthCheck: off}, c: {allow: 127.0.0.3, acceptTransfers: no}}';
  const rig = await gatewayRig(t, { 'app.vxml': MENU, 'tipring.yaml': config });
  const [first, second] = [await rig.caller(), await rig.phone()];
  const refer = async (target, phone = first) =>
    (await phone.call.ask('REFER', { headers: { 'Refer-To': target } })).status;
  t.same(
    [await refer('<sip:1@192.0.2.1>'), await refer('<sip:0900@b>'), await refer('tel:0900')],
    [403, 403, 403],
    'not by way of another trunk',
  );
  t.same([await refer(undefined), await refer('<sip:a@b>, <sip:c@d>')], [400, 400]);
  t.equal(await refer('<sip:1@127.0.0.3>', await rig.caller('1', { ip: '127.0.0.3' })), 603);
  t.same([await refer(second.uri), await refer(second.uri)], [202, 491]);
  await first.call.take('NOTIFY');
  await second.respond(486);
  t.same(statusIn(await first.call.take('NOTIFY')), [486, 'terminated']);
  await assertTalksToApplication(t, rig, first, '2');
});

t.test('an INVITE with Replaces takes a call over, even at the limit of calls', async (t) => {
  const rig = await gatewayRig(t, { 'app.vxml': MENU, 'tipring.yaml': 'application: app.vxml\nlimits: {calls: 1}' });
  const [first, second] = [await rig.caller(), await rig.phone()];
  const dialog = `${first.call.id};from-tag=${first.call.tag};to-tag=${first.call.to.split('tag=')[1]}`;
  const replace = async (Replaces) => (await second.dial('1', { Replaces, Require: 'replaces' })).status;
  t.same([await replace(`${dialog}x`), await replace(`${dialog};early-only`), await replace(dialog)], [481, 486, 200]);
  await first.untilHungUpOn();
  await assertTalksToApplication(t, rig, second, '3');
  await second.hangUp();
  await rig.assertNothingLeft();
});

const REDIRECT = ccxml(`<transition event="connection.connected"><redirect dest="'tel:200'"/></transition>`);

t.test('we transfer by REFER, and hang up once the peer reports success', async (t) => {
  const rig = await gatewayRig(t, { 'app.ccxml': REDIRECT });
  const phone = await rig.caller();
  const refer = await phone.call.take('REFER', 202);
  t.same(['Refer-To', 'Referred-By'].map(refer.header), ['<sip:200@127.0.0.1>', '<sip:1000@127.0.0.1>']);
  t.equal((await phone.call.ask('NOTIFY', sipfrag(180))).status, 200);
  t.equal((await phone.call.ask('NOTIFY', { headers: { Event: 'presence' } })).status, 489);
  t.notOk(phone.hungUpOn);
  await phone.call.ask('NOTIFY', sipfrag(200));
  await phone.untilHungUpOn();
  await rig.assertNothingLeft();
});

t.test('a transfer that is refused, or fails, leaves us with the call', async (t) => {
  const rig = await gatewayRig(t, { 'app.ccxml': REDIRECT });
  const [refusing, failing] = [await rig.caller(), await rig.caller()];
  await refusing.call.take('REFER', 403);
  await failing.call.take('REFER', 202);
  await failing.call.ask('NOTIFY', sipfrag(486));
  await rig.clock.advance(100);
  t.same(rig.written(), ['connection.redirect.failed: rejected 403', 'connection.redirect.failed: busy 486']);
  t.notOk(refusing.hungUpOn || failing.hungUpOn);
});

t.test('we join two calls by a REFER with Replaces', async (t) => {
  const rig = await gatewayRig(t, {
    'app.ccxml':
      ccxml(`<transition event="connection.connected" cond="event$.connectionid == first"><createcall dest="'sip:agent@127.0.0.2'"/></transition>
      <transition event="connection.connected"><merge connectionid1="first" connectionid2="event$.connectionid"/></transition>`),
  });
  const agent = await rig.phone({ ip: '127.0.0.2', port: 5060 });
  const caller = await rig.caller();
  const invite = await agent.answer();
  const replaces = `${invite.header('Call-ID')};to-tag=peer;from-tag=${invite.header('From').split('tag=')[1]}`;
  t.equal(
    (await caller.call.take('REFER', 202)).header('Refer-To'),
    `<sip:peer@127.0.0.2:5060?Replaces=${encodeURIComponent(replaces)}>`,
  );
  await agent.hangUp();
  await caller.call.ask('NOTIFY', sipfrag(200));
  await caller.untilHungUpOn();
  await rig.assertNothingLeft();
});
