// re-INVITE, UPDATE, glare and session timers.
import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const timed = (expires, more) => ({
  body: sdp(),
  headers: { Supported: 'timer', 'Session-Expires': expires, ...more },
});
const WITH_UPDATE = { Allow: 'INVITE, ACK, BYE, UPDATE' };
const direction = ({ body }) => /^a=(sendrecv|sendonly|recvonly|inactive)/m.exec(body)[1];

async function connected({ peer, clock }, options) {
  const call = peer.call();
  call.answer = await call.invite(options);
  await clock.advance(0);
  return call;
}

sipTest(t, 'an UPDATE changes the media and the target, and one that is overtaken gets 500', async (t, rig) => {
  const [call, moved] = [await connected(rig), await rig.openPeer()];
  const headers = { Contact: `<sip:moved@${moved.host}>` };
  t.match(await call.ask('UPDATE', { body: sdp({ port: 4002 }), headers, cseq: 5 }), { status: 200, body: /m=audio/ });
  t.equal((await call.ask('UPDATE', { cseq: 4 })).status, 500);
  t.equal((await call.ask('UPDATE', { cseq: 6, body: sdp({ formats: '18' }), headers })).status, 488);
  t.equal(rig.calls[0].streams.at(-1).remote.port, 4002);
  rig.calls[0].session.hangup();
  await moved.request('BYE');
});

sipTest(t, 'we hold with sendonly and resume, and a refused hold changes nothing', async (t, rig) => {
  const call = await connected(rig);
  const { session } = rig.calls[0];
  for (const [holding, status, offered, then] of [
    [true, 488, 'sendonly', 'sendrecv'],
    [true, 200, 'sendonly', 'sendonly'],
    [false, 200, 'sendrecv', 'sendrecv'],
  ]) {
    const taken = session.hold(holding);
    const body = status === 200 ? sdp({ lines: [holding ? 'a=recvonly' : 'a=sendrecv'] }) : undefined;
    t.equal(direction(await call.take('INVITE', status, { body })), offered);
    t.equal(await rig.clock.resolve(taken), status === 200);
    t.equal(direction(await call.invite()), then, "the answer to the peer's next offer");
  }
});

sipTest(t, 'the ACK of a refused re-INVITE has all of its routes', async (t, rig) => {
  const routes = [`<sip:${rig.peer.host};lr>`, '<sip:127.0.0.8;lr>'];
  const call = await connected(rig, { body: sdp(), headers: { 'Record-Route': routes } });
  t.same(call.answer.all('Record-Route'), routes);
  void rig.calls[0].session.hold(true);
  await call.take('INVITE', 488);
  t.same((await call.request('ACK')).all('Route'), routes);
});

sipTest(t, 'when both sides swap the refresher at once, both get 491 and we try again', async (t, rig) => {
  const call = await connected(rig, timed('120;refresher=uas'));
  const ours = await call.request('INVITE');
  t.equal((await call.invite(timed('120;refresher=uac'))).status, 491);
  rig.peer.respond(ours, 491);
  const retry = await call.peer.next(({ method, status, cseq }) => method === 'INVITE' && !status && cseq > ours.cseq);
  t.ok(retry.time - ours.time <= 2000, 'the side that did not place the call waits up to 2 s');
  rig.peer.respond(retry, 200, { body: sdp() });
  await call.peer.next(({ method, cseq }) => method === 'ACK' && cseq === retry.cseq);

  const swap = await call.invite(timed('120;refresher=uac'));
  t.equal(swap.header('Session-Expires'), '120;refresher=uac');
  const next = await call.peer.next(({ status, time }) => !status && time > swap.time);
  t.same([next.method, next.time - swap.time], ['BYE', 88_000], 'now the peer must refresh');
});

sipTest(t, 'on a call that we placed, the retry after 491 waits 2.1 to 4 s', async (t, { peer, dial }) => {
  const { session } = dial();
  const call = await peer.answer();
  void session.hold(true);
  const first = await call.take('INVITE', 491);
  const wait = (await call.take('INVITE', 200, { body: sdp() })).time - first.time;
  t.ok(wait >= 2100 && wait <= 4000, `${wait} ms`);
});

sipTest(t, 'an UPDATE with an offer that crosses ours gets 491', async (t, rig) => {
  const call = await connected(rig);
  void rig.calls[0].session.hold(true);
  await call.request('INVITE');
  t.equal((await call.ask('UPDATE', { body: sdp() })).status, 491);
});

sipTest(t, 'a 200 that repeats during a later re-INVITE gets its own ACK again', async (t, { peer, dial }) => {
  const { session } = dial();
  const call = await peer.answer();
  const firstAck = peer.received.at(-1);
  void session.hold(true);
  const reinvite = await call.request('INVITE');
  peer.respond(call.firstInvite, 200, { body: sdp() });
  t.equal((await call.request('ACK')).text, firstAck.text);
  for (const _ of [1, 2]) {
    peer.respond(reinvite, 200, { body: sdp() });
    t.equal((await call.request('ACK')).cseq, reinvite.cseq);
  }
});

sipTest(
  t,
  'a re-INVITE that overtakes a lost ACK is taken, and the call goes on',
  async (t, { peer, calls, clock }) => {
    const call = peer.call();
    call.to = (await call.ask('INVITE', { body: sdp() })).header('To');
    t.equal((await call.ask('INVITE', { body: sdp({ port: 4002 }) })).status, 200);
    t.equal((await call.invite({ body: sdp({ port: 4004 }) })).status, 200);
    await clock.advance(40_000);
    t.has(calls[0], { connected: true, ending: undefined });
    t.ok(peer.received.at(-1).time <= 500, 'no 200 is repeated for long');
  },
);

sipTest(t, 'a re-INVITE that is never acknowledged ends the call', async (t, rig) => {
  const call = await connected(rig);
  await call.ask('INVITE', { body: sdp() });
  t.equal((await call.request('BYE')).time, 32_000);
});

sipTest(t, 'the answer settles the interval and who refreshes', async (t, rig) => {
  const cases = [
    [timed('600'), '600;refresher=uac', 'timer'],
    [timed('7200;refresher=uas'), '1800;refresher=uas', 'timer'],
    [timed('7200', { 'Min-SE': 3600, Require: 'timer' }), '3600;refresher=uac', 'timer'],
    [{ body: sdp() }, '1800;refresher=uas', undefined],
  ];
  for (const [options, expires, required] of cases) {
    const { answer } = await connected(rig, options);
    t.same([answer.header('Session-Expires'), answer.header('Require')], [expires, required]);
  }
  const refusal = await rig.peer.call().invite(timed('30'));
  t.same([refusal.status, refusal.header('Min-SE')], [422, '90']);
});

sipTest(t, "the peer's refreshes keep the call, and their lack ends it with a Reason", async (t, rig) => {
  const call = await connected(rig, timed('90'));
  for (const _ of [1, 2, 3]) {
    await rig.clock.advance(45_000);
    t.equal((await call.ask('UPDATE', { headers: timed('90;refresher=uac').headers })).status, 200);
  }
  const bye = await call.request('BYE');
  t.same([bye.time, bye.header('Reason')], [195_000, 'SIP;cause=408;text="the session was not refreshed"']);
});

sipTest(t, 'we refresh at half time: by UPDATE, or else by a re-INVITE that changes nothing', async (t, rig) => {
  const call = await connected(rig, timed('100;refresher=uas', WITH_UPDATE));
  t.has(await call.take('UPDATE'), { time: 50_000, body: '' });
  t.equal((await call.take('UPDATE', 501)).header('Session-Expires'), '100;refresher=uac');
  t.has(await call.take('INVITE', 200, { body: sdp() }), { time: 100_000, body: call.answer.body });
  await call.take('INVITE', 422, { headers: { 'Min-SE': 200 } });
  t.equal((await call.take('INVITE', 500)).header('Session-Expires'), '200;refresher=uac');
  t.equal(
    (await call.take('INVITE', 500, { headers: { 'Retry-After': 2 } })).time,
    170_000,
    'a refusal is tried again soon',
  );
  t.equal((await call.request('INVITE')).time, 172_000);
});

for (const [name, status] of [
  ['no reply', undefined],
  ['only 100 Trying', 100],
  ['481', 481],
]) {
  sipTest(t, `a refresh that gets ${name} ends in a BYE, and all is released`, async (t, rig) => {
    const call = await connected(rig, timed('100;refresher=uas'));
    const refresh = await call.request('INVITE');
    if (status) rig.peer.respond(refresh, status);
    t.equal((await call.request('BYE')).time, status === 481 ? 50_000 : 82_000);
    t.has(rig.calls[0].ending, { by: 'network' });
  });
}

sipTest(
  t,
  'a 422 to our call raises the interval, and the answer may make the peer the refresher',
  async (t, { peer, dial, clock }) => {
    dial();
    peer.respond(await peer.request('INVITE'), 422, { headers: { 'Min-SE': 2000 } });
    await peer.request('ACK');
    const call = await peer.answer({ headers: { 'Session-Expires': '2000;refresher=uas' } });
    t.same([call.firstInvite.cseq, call.firstInvite.header('Session-Expires')], [2, '2000']);
    await clock.advance(2_000_000);
    t.equal((await call.request('BYE')).time, 1_968_000);
  },
);

sipTest(t, "the peer's Reason is in the ending, and ours is normal clearing", async (t, rig) => {
  await (await connected(rig)).ask('BYE', { headers: { Reason: 'Q.850 ;cause=17 ;text="User busy"' } });
  t.equal(rig.calls[0].ending.reason, 'hung up (Q.850 17: User busy)');
  const call = await connected(rig);
  rig.calls[1].session.hangup();
  t.equal((await call.request('BYE')).header('Reason'), 'Q.850;cause=16');
});

sipTest(t, 'an offer that is repeated in the ACK is no new offer', async (t, rig) => {
  const call = await connected(rig, { body: sdp(), answer: sdp() });
  t.equal((await call.ask('UPDATE', { body: sdp() })).status, 200);
});
