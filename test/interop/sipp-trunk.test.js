import t from 'tap';
import { NEEDS_SIPP, sipp, steps, succeeds } from '../support/sipp.js';
import { openEar, sippCallee, toneGateway, tonesIn } from '../support/tone-gateway.js';

const ACCOUNT = { username: 'pbx', password: 'open-sesame' };
const GUARDED = { trunks: { pbx: { allow: '127.0.0.1', authenticate: ACCOUNT } } };

t.jobs = 3;

for (const [mode, connections] of Object.entries({ t1: 'one TCP connection', tn: 'a TCP connection each' })) {
  t.test(`calls on ${connections} hear their audio and get the BYE`, { ...NEEDS_SIPP }, async (t) => {
    const folder = t.testdir();
    const [gateway, ear] = await Promise.all([toneGateway(t, folder), openEar(t)]);
    const scenario = [steps.call(ear.address.port), steps.awaitBye()];
    const args = ['-t', mode, '-max_socket', '100', '-m', '5', '-r', '50'];
    await succeeds(t, await sipp(t, folder, gateway.address, scenario, args));
    const sources = [...new Set(ear.packets.map(({ ssrc }) => ssrc))];
    const heard = sources.map((source) =>
      tonesIn(Int16Array.from(ear.packets.flatMap(({ ssrc, samples }) => (ssrc === source ? [...samples] : [])))),
    );
    t.same(heard, Array(5).fill(['hello']));
  });
}

t.test('a caller that answers the digest challenge is put through', { ...NEEDS_SIPP }, async (t) => {
  const folder = t.testdir();
  const [gateway, ear] = await Promise.all([toneGateway(t, folder, GUARDED), openEar(t)]);
  const scenario = [steps.refusedCall(401), steps.call(ear.address.port, 0, ACCOUNT), steps.awaitBye()];
  await succeeds(t, await sipp(t, folder, gateway.address, scenario));
  t.same(tonesIn(ear.heard), ['hello']);
});

t.test('a wrong password gets 403', { ...NEEDS_SIPP }, async (t) => {
  const folder = t.testdir();
  const gateway = await toneGateway(t, folder, GUARDED);
  const scenario = [steps.refusedCall(401), steps.refusedCall(403, { ...ACCOUNT, password: 'open-barley' })];
  await succeeds(t, await sipp(t, folder, gateway.address, scenario), 'SIPp gets 401, then 403');
  t.match(await gateway.logged(/a wrong password came from 127.0.0.1/), { level: 'warn', trunk: 'pbx' });
});

t.test('SIPp answers a call that a CCXML document places, and hears its dialog', { ...NEEDS_SIPP }, async (t) => {
  const folder = t.testdir();
  const callee = await sippCallee(t, folder);
  const pbx = { targets: `127.0.0.1:${callee.port}`, healthCheck: 'off' };
  const gateway = await toneGateway(t, folder, { trunks: { pbx } });
  await gateway.placeCall();
  await succeeds(t, callee);
  t.same(tonesIn(callee.ear.heard), ['hello']);
});
