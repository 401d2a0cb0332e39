import { writeFileSync } from 'node:fs';
import t from 'tap';
import { ccxmlRig } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { httpRig } from '../support/http-rig.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const menu = (handlers = '') =>
  vxml(`${handlers}<form id="a"><field name="x" type="digits?length=1">
    <filled><log expr="x"/><goto next="#a"/></filled></field></form>`);
const rigWith = (t, yaml = '', app = menu()) =>
  gatewayRig(t, { 'app.vxml': app, 'tipring.yaml': `application: app.vxml\n${yaml}` });
const stateOf = ({ gateway }) => gateway.control.state;

t.test('a draining gateway refuses calls and probes, and closes after its last call', async (t) => {
  const rig = await rigWith(t);
  const [first, second, late] = [await rig.caller(), await rig.caller(), await rig.phone()];
  const probe = async () => (await late.sip.call().ask('OPTIONS')).status;
  t.equal(await probe(), 200);
  const drained = rig.gateway.drain();
  t.same([await probe(), (await late.dial()).status], [503, 503]);
  t.same(
    [(await first.call.ask('OPTIONS')).status, (await first.invite()).status],
    [200, 200],
    'but not within a call',
  );
  await second.hangUp();
  await rig.clock.advance(3000);
  first.media.press('7');
  await rig.untilWritten('7');
  t.equal(stateOf(rig), 'draining');
  await first.hangUp();
  await rig.clock.resolve(drained);
  t.same([stateOf(rig), first.hungUpOn, rig.problems()], ['closing', undefined, []]);
});

t.test('an idle gateway closes at once', async (t) => {
  const rig = await rigWith(t);
  const start = rig.clock.now();
  await rig.clock.resolve(rig.gateway.drain());
  t.ok(rig.clock.now() - start < 200);
});

t.test('a call that is ringing may still be answered', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.alerting': '', go: '<accept connectionid="calls[0]"/>' });
  const phone = await rig.phone();
  const answered = phone.dial();
  await rig.event('connection.alerting');
  void rig.gateway.drain();
  await rig.clock.advance(1000);
  await rig.send('go');
  t.equal((await answered).status, 200);
});

t.test('a call in progress can still be transferred', async (t) => {
  await t.test('by its application', async (t) => {
    const app = vxml(`<form><field name="x" type="digits?length=1"/>
      <transfer name="y" bridge="true" dest="sip:agent@127.0.0.1:7000"/></form>`);
    const rig = await rigWith(t, '', app);
    const [caller, agent] = [await rig.caller(), await rig.phone({ port: 7000 })];
    void rig.gateway.drain();
    await rig.clock.advance(500);
    caller.media.press('1');
    await agent.answer();
    t.same(await rig.whoHearsWhom(caller, agent), [[1], [0]]);
  });

  await t.test('by a REFER, whose sender hangs up at once', async (t) => {
    const rig = await rigWith(t);
    const [first, second] = [await rig.caller(), await rig.phone()];
    void rig.gateway.drain();
    await first.call.ask('REFER', { headers: { 'Refer-To': second.uri } });
    await first.call.take('NOTIFY');
    await first.hangUp();
    await rig.clock.advance(1000);
    await second.answer();
    await rig.clock.advance(600);
    second.media.press('7');
    await rig.untilWritten('7');
    t.equal(stateOf(rig), 'draining');
  });

  await t.test('by an INVITE with Replaces, which is no way in for a new call', async (t) => {
    const rig = await rigWith(t);
    const [first, second] = [await rig.caller(), await rig.phone()];
    void rig.gateway.drain();
    const Replaces = `${first.call.id};from-tag=${first.call.tag};to-tag=${first.call.to.split('tag=')[1]}`;
    t.equal((await second.dial('1', { Replaces: `x${Replaces}` })).status, 481);
    t.equal((await second.dial('1', { Replaces })).status, 200);
    await rig.clock.advance(600);
    second.media.press('7');
    await rig.untilWritten('7');
    t.equal(stateOf(rig), 'draining');
  });
});

for (const [name, yaml, drain] of [
  ['the configured deadline', 'drainTimeout: 3s', (gateway) => gateway.drain()],
  ['a deadline that is given', 'drainTimeout: 1s', (gateway) => gateway.drain(3000)],
  ['the earliest of several deadlines', '', (gateway) => Promise.all([9000, 3000, 8000].map(gateway.drain))],
]) {
  t.test(`${name} ends the remaining calls with a BYE`, async (t) => {
    const rig = await rigWith(t, yaml);
    const phones = [await rig.caller(), await rig.caller()];
    const start = rig.clock.now();
    await rig.clock.resolve(drain(rig.gateway));
    t.same(
      phones.map(({ hungUpOn }) => Math.round((hungUpOn.time - start) / 1000)),
      [3, 3],
    );
    t.same(rig.problems(), ['the time to drain is up: hanging up on 2 calls']);
  });
}

t.test('closing cuts a drain short with a BYE', async (t) => {
  const rig = await rigWith(t);
  const phone = await rig.caller();
  await rig.clock.resolve(Promise.all([rig.gateway.drain(), rig.gateway.close()]));
  t.ok(phone.hungUpOn);
  t.same(rig.problems(), []);
});

t.test('registrations are removed at the start, and a reload brings neither them nor new calls back', async (t) => {
  const rig = await rigWith(t);
  const registrar = (await rig.phone({ ip: '127.0.0.2', port: 5060 })).sip;
  const expiries = [];
  registrar.onMessage = (message) => {
    expiries.push(Number(message.header('Expires') ?? /expires=(\d+)/.exec(message.header('Contact'))[1]));
    registrar.respond(message, 200, { headers: { Contact: message.header('Contact'), Expires: expiries.at(-1) } });
  };
  async function reloadAs(username) {
    const carrier = `{targets: 127.0.0.2, username: ${username}, password: x, register: true, registerFor: 60s, healthCheck: off}`;
    writeFileSync(
      `${rig.folder}/tipring.yaml`,
      `application: app.vxml\ntrunks: {pbx: {allow: 127.0.0.1, mediaTimeout: off}, carrier: ${carrier}}`,
    );
    await rig.clock.resolve(rig.gateway.reload());
    await rig.clock.advance(100);
  }
  await reloadAs('first');
  const phone = await rig.caller();
  const drained = rig.gateway.drain();
  await rig.clock.advance(100);
  t.same(expiries, [60, 0]);
  await reloadAs('second');
  t.equal((await (await rig.phone()).dial()).status, 503);
  await rig.clock.advance(61_000);
  t.equal((await phone.hangUp()).status, 200);
  await rig.clock.resolve(drained);
  t.same(expiries, [60, 0]);
});

t.test("the last call's dialog submits its result after the hang-up", async (t) => {
  const web = await webServer(t, { '/result': vxml('<form><block><log>saved</log></block></form>') });
  const rig = await rigWith(
    t,
    '',
    menu(`<catch event="connection.disconnect"><submit next="${web.origin}/result"/></catch>`),
  );
  const phone = await rig.caller();
  const drained = rig.gateway.drain();
  await rig.clock.advance(500);
  await phone.hangUp();
  await rig.clock.resolve(drained);
  t.same(rig.written(), ['saved']);
});

t.test('over HTTP, readiness fails and no session starts, while events still arrive', async (t) => {
  const rig = await httpRig(t, {});
  const get = (path) => rig.ask(path, {}, { method: 'GET' });
  await rig.caller();
  const { session } = await rig.event('connection.connected');
  t.has(await rig.ask('/api/drain?timeout=soon'), { status: 400 });
  t.has(await get('/readyz'), { status: 200 });
  t.has(await rig.ask('/api/drain?timeout=5m'), { status: 202, body: '{"state":"draining","liveCalls":1}\n' });
  t.has(await get('/readyz'), { status: 503, body: '{"status":"draining"}\n' });
  t.has(await rig.ask('/ccxml/createsession', { uri: 'app.ccxml' }), { status: 503 });
  t.has(await rig.ask('/ccxml/basichttp', { sessionid: session, name: 'hello' }), { status: 204 });
});

t.test('a session finishes its work after the last hang-up', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.disconnected': `<send target="session.id" name="'later'" delay="'5s'"/>`,
    later: `<log expr="'saved'"/><exit/>`,
  });
  const phone = await rig.caller();
  const drained = rig.gateway.drain();
  await phone.hangUp();
  await rig.clock.resolve(drained);
  t.same(rig.written(), ['saved']);
});
