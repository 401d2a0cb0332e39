// How a stream ends, and who gets the call then.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttps } from 'node:https';
import { createServer } from 'node:net';
import t from 'tap';
import { AgentSocket } from '../../dist/stream/agent-socket.js';
import { Agent, noise, payloadOf } from '../support/agent.js';
import { authority, NEEDS_OPENSSL } from '../support/certificates.js';
import { folderOf } from '../support/groups.js';
import { control, streaming, streamRig } from './rig.js';

async function assertFallsBack(t, rig, phone, event) {
  await rig.untilReal(() => rig.written().length > 0);
  t.match(rig.written(), [event]);
  await phone.untilHeard('Menu');
  await phone.hangUp();
  await rig.assertNothingLeft();
}

async function assertNeverStarts(t, files, problem, options) {
  const rig = await streamRig(t, files, options);
  await assertFallsBack(t, rig, await rig.caller(), new RegExp(`^error.dialog.notstarted .*${problem}`));
}

t.test('an agent that is down', (t) =>
  assertNeverStarts(t, () => streaming({ url: 'ws://127.0.0.1:0/' }), 'the agent refused the connection'),
);

t.test('an agent that does not let us in', (t) =>
  assertNeverStarts(t, streaming, 'the agent answered HTTP 401', { verifyClient: () => false }),
);

t.test('an agent that speaks no TLS', (t) =>
  assertNeverStarts(t, ({ host }) => streaming({ url: `wss://${host}/` }), 'TLS with the agent failed'),
);

t.test('an agent whose certificate is not trusted', { ...NEEDS_OPENSSL }, async (t) => {
  const { certificate, key } = await (await authority(folderOf())).issue('agent', 'IP:127.0.0.1');
  const server = createHttps({ cert: readFileSync(certificate), key: readFileSync(key) });
  await assertNeverStarts(t, ({ host }) => streaming({ url: `wss://${host}/` }), 'TLS .*certificate', { server });
});

t.test('an agent that never finishes the handshake', async (t) => {
  const server = createServer((socket) => socket.resume());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close());
  const files = () =>
    streaming({ url: `ws://127.0.0.1:${server.address().port}/` }, `hints="({ agenttimeout: '50ms' })"`);
  await assertNeverStarts(t, files, 'did not connect within 50 ms');
});

for (const [problem, fail] of [
  ['was lost', ({ request }) => request.socket.resetAndDestroy()],
  ['closed with code 1011: no model', ({ socket }) => socket.close(1011, 'no model')],
]) {
  t.test(`a stream that fails in mid-sentence falls silent: ${problem}`, async (t) => {
    const rig = await streamRig(t);
    const { phone, call } = await rig.streamingCaller();
    call.play(noise(80_000));
    await rig.pass(100);
    phone.media.packets.length = 0;
    fail(call);
    await assertFallsBack(t, rig, phone, new RegExp(`^error.dialog .*${problem}`));
    t.same(phone.heard, ['Menu']);
  });
}

t.test('a quiet agent is kept, and a frozen one is given up', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  await rig.pass(12_000);
  await rig.pass(0);
  call.socket.pause();
  await rig.clock.advance(4900);
  t.same(rig.written(), []);
  await rig.clock.advance(1200);
  await assertFallsBack(t, rig, phone, /^error.dialog .*did not answer a ping within 5000 ms/);
});

t.test('what an agent does not read is not kept without limit', async (t) => {
  const agent = await Agent.listen(t);
  const socket = new AgentSocket({ url: new URL(agent.url), headers: {}, timeout: 60_000 });
  await socket.opened;
  const text = 'x'.repeat(1 << 16);
  (await agent.call()).socket.pause();
  for (let sent = 0; sent < 1000 && socket.isOpen; sent++) socket.send(text);
  t.notOk(socket.isOpen);
  t.match(await socket.ended, { problem: 'the agent has stopped reading' });
});

t.test("a clean close ends the dialog after the agent's last words, with its reason", async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  const audio = noise(24_000);
  call.play(audio);
  call.socket.close(1000, 'sales');
  await rig.untilReal(() => call.closedWith);
  await phone.untilHungUpOn();
  t.ok(payloadOf(phone.media).includes(audio));
  t.same([rig.written(), rig.problems()], [['exit {"reason":"sales"}'], []]);
  await rig.assertNothingLeft();
});

t.test('a clean close is one even if the agent then keeps the connection open', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  call.socket.pause();
  call.socket.close(1000, 'done');
  await phone.untilHungUpOn();
  t.same([rig.written(), rig.problems()], [['exit {"reason":"done"}'], []]);
});

t.test('a prepared stream that never starts closes its socket', async (t) => {
  const rig = await streamRig(t, ({ url }) => ({
    'app.ccxml': control(
      `<dialogprepare src="'${url}'"/>`,
      `<transition event="dialog.prepared"><log expr="'ready'"/></transition>
      <transition event="connection.disconnected"><exit/></transition>`,
    ),
  }));
  const phone = await rig.caller();
  await rig.untilReal(() => rig.written().includes('ready'));
  await phone.hangUp();
  const call = await rig.agent.call();
  t.equal(await call.until(() => call.closedWith), 1000);
  t.match(call.messages, [{ event: 'connected' }]);
  t.equal(call.messages.length, 1);
});
