// Before the answer: early media, PRACK, UPDATE and forks.
import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { MEDIA, sipTest } from '../support/sip-rig.js';

const EARLY = { onCall: (session) => session.startEarlyMedia(MEDIA) };
const rack = (response) => ({ RAck: `${response.header('RSeq')} ${response.cseq} INVITE` });
const ports = ({ streams }) => streams.map(({ remote }) => remote.port);

async function ring(peer, options) {
  const call = peer.call();
  const invite = call.send('INVITE', options);
  const progress = await call.response(invite, 180);
  call.to = progress.header('To');
  return { call, invite, progress };
}

sipTest(
  t,
  'early media is a 183 with the answer, which the 200 repeats',
  async (t, { peer, calls }) => {
    const { call, invite, progress } = await ring(peer, { body: sdp() });
    t.same([progress.status, progress.header('Require'), ports(calls[0])], [183, undefined, [4000]]);
    calls[0].session.accept(MEDIA);
    t.equal((await call.response(invite)).body, progress.body);
  },
  EARLY,
);

sipTest(
  t,
  'a reliable 183 repeats until its PRACK, and the 200 waits for that',
  async (t, { peer, calls, clock }) => {
    const { call, invite, progress } = await ring(peer, { body: sdp(), headers: { Supported: 'timer, 100rel' } });
    calls[0].session.accept(MEDIA);
    await clock.advance(4000);
    t.same(
      peer.received.slice(1).map(({ time, text }) => [time, text]),
      [0, 500, 1500, 3500].map((time) => [time, progress.text]),
    );
    t.equal((await call.ask('PRACK', { headers: { RAck: '1 1 INVITE' } })).status, 481);
    t.equal((await call.ask('PRACK', { headers: rack(progress) })).status, 200);
    t.equal((await call.response(invite)).status, 200);
  },
  EARLY,
);

sipTest(
  t,
  'without its PRACK the call is refused',
  async (t, { peer }) => {
    const { call, invite } = await ring(peer, { body: sdp(), headers: { Require: '100rel' } });
    t.has(await call.response(invite), { status: 504, time: 32_000 });
  },
  EARLY,
);

sipTest(
  t,
  'an INVITE without SDP that requires PRACK gets the offer in the 180',
  async (t, { peer, calls }) => {
    const { call, invite, progress } = await ring(peer, { headers: { Require: '100rel' } });
    t.match(progress.body, /m=audio 20000/);
    await call.ask('PRACK', { headers: rack(progress), body: sdp({ port: 4002 }) });
    calls[0].session.accept(MEDIA);
    const answer = await call.response(invite);
    t.same([answer.body, answer.header('Content-Type')], ['', undefined]);
    call.send('ACK', { cseq: invite.cseq });
    await call.ask('OPTIONS');
    t.same([calls[0].connected, ports(calls[0])], [true, [4002]]);
  },
  { onCall: (session) => session.ring(MEDIA) },
);

sipTest(
  t,
  'an UPDATE moves early media, and gets 500 while the first offer is unanswered',
  async (t, { peer, calls }) => {
    const { call, progress } = await ring(peer, { body: sdp(), headers: { Supported: '100rel' } });
    const early = await call.ask('UPDATE', { body: sdp({ port: 4002 }) });
    t.same([early.status, Number(early.header('Retry-After')) <= 10], [500, true]);
    calls[0].session.startEarlyMedia(MEDIA);
    await call.ask('PRACK', { headers: rack(await call.response(progress, 183)) });
    t.match(await call.ask('UPDATE', { body: sdp({ port: 4004 }) }), { status: 200, body: /m=audio 20000/ });
    t.same(ports(calls[0]), [4000, 4004]);
  },
  { onCall: (session) => session.ring(MEDIA) },
);

sipTest(
  t,
  'a BYE before the answer ends the INVITE with 487',
  async (t, { peer, calls }) => {
    const { call, invite } = await ring(peer, { body: sdp() });
    t.equal((await call.ask('BYE')).status, 200);
    t.equal((await call.response(invite)).status, 487);
    t.has(calls[0].ending, { by: 'remote' });
  },
  EARLY,
);

sipTest(
  t,
  'our call hears early media, and sends one PRACK for each reliable response',
  async (t, { peer, dial, clock }) => {
    const call = dial();
    const invite = await peer.request('INVITE');
    t.match(invite.header('Supported'), /100rel/);
    peer.respond(invite, 180, { headers: { Contact: undefined } });
    for (const _ of [1, 2]) peer.respond(invite, 183, { body: sdp(), headers: { Require: '100rel', RSeq: 7 } });
    const prack = await peer.dialogOf(invite).take('PRACK');
    t.equal(prack.header('RAck'), `7 ${invite.cseq} INVITE`);
    peer.respond(invite, 200);
    await clock.advance(2000);
    t.same(
      peer.received.map(({ method }) => method),
      ['INVITE', 'PRACK', 'ACK'],
    );
    t.has(call, { progress: [180, 183], connected: true, ending: undefined });
    t.same(ports(call), [4000, 4000]);
  },
);

sipTest(t, 'an early UPDATE from the callee outdates the SDP that its 200 repeats', async (t, { peer, dial }) => {
  const call = dial();
  const invite = await peer.request('INVITE');
  peer.respond(invite, 183, { body: sdp() });
  t.equal((await peer.dialogOf(invite).ask('UPDATE', { body: sdp({ port: 4002 }) })).status, 200);
  peer.respond(invite, 200, { body: sdp() });
  await peer.request('ACK');
  t.equal(ports(call).at(-1), 4002);
});

sipTest(
  t,
  'of forked answers the first wins, with its own media, and the other gets a BYE',
  async (t, { peer, dial }) => {
    const call = dial();
    const invite = await peer.request('INVITE');
    peer.respond(invite, 183, { tag: 'a', body: sdp({ port: 4002 }) });
    peer.respond(invite, 183, { tag: 'b', body: sdp({ port: 4004 }) });
    peer.respond(invite, 200, { tag: 'a' });
    peer.respond(invite, 200, { tag: 'b', body: sdp({ port: 4004 }) });
    const bye = await peer.dialogOf(invite, 'b').take('BYE');
    const tags = peer.received.filter(({ method }) => method === 'ACK').map((ack) => ack.header('To').slice(-1));
    t.same(
      [tags, bye.header('To').slice(-1), ports(call), call.ending],
      [['a', 'b'], 'b', [4002, 4004, 4002], undefined],
    );
    t.equal((await peer.dialogOf(invite, 'a').ask('BYE')).status, 200);
  },
);

sipTest(t, 'the ACK goes to the Contact of the 200, by its Record-Route', async (t, { peer, openPeer, dial }) => {
  const proxy = await openPeer();
  dial();
  const invite = await peer.request('INVITE');
  peer.respond(invite, 180, { headers: { Contact: '<sip:early@127.0.0.9>' } });
  const routes = ['<sip:127.0.0.8;lr>', `<sip:${proxy.host};lr>`];
  peer.respond(invite, 200, {
    body: sdp(),
    headers: { Contact: '<sip:final@127.0.0.9>', 'Record-Route': routes.join() },
  });
  const ack = await proxy.request('ACK');
  t.same([ack.startLine, ack.all('Route')], ['ACK sip:final@127.0.0.9 SIP/2.0', routes.toReversed()]);
});

sipTest(
  t,
  'an ACK before the answer changes nothing',
  async (t, { peer, calls, clock }) => {
    const { call, invite } = await ring(peer, { body: sdp() });
    call.send('ACK', { cseq: invite.cseq });
    await clock.advance(1);
    calls[0].session.hangup();
    t.same([(await call.response(invite)).status, calls[0].connected], [480, false]);
  },
  EARLY,
);
