import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

sipTest(t, 'a call is placed, and each repeat of its 200 gets the same ACK', async (t, rig) => {
  const { peer } = rig;
  const call = rig.dial();
  const invite = await peer.request('INVITE');
  peer.respond(invite, 200, { body: sdp({ formats: '8' }) });
  const ack = await peer.request('ACK');
  peer.respond(invite, 200, { body: sdp({ formats: '8' }) });
  t.equal((await peer.request('ACK')).text, ack.text);
  t.has(call, { connected: true, streams: [{ codec: 'PCMA', eventType: undefined }] });
  t.match(invite.header('Via'), /branch=z9hG4bK\d+\.[0-9a-f]{24};rport$/);
});

sipTest(t, 'the ACK of a 200 goes by way of the one proxy that recorded its route', async (t, rig) => {
  const { peer } = rig;
  const proxy = await rig.openPeer();
  const route = `<sip:${proxy.host};lr>`;
  rig.dial();
  peer.respond(await peer.request('INVITE'), 200, { body: sdp(), headers: { 'Record-Route': route } });
  t.equal((await proxy.request('ACK')).header('Route'), route);
});

sipTest(t, 'an unanswered INVITE repeats at doubling intervals, and then fails', async (t, rig) => {
  const call = rig.dial();
  await rig.clock.advance(33_000);
  t.same(
    rig.peer.received.map(({ time }) => time),
    [0, 500, 1500, 3500, 7500, 15_500, 31_500],
  );
  t.has(call.ending, { by: 'network', reason: 'nothing answered' });
});

sipTest(t, 'a refusal is acknowledged each time that it comes', async (t, rig) => {
  const { peer, clock } = rig;
  const call = rig.dial();
  const invite = await peer.request('INVITE');
  for (const _ of [1, 2]) {
    peer.respond(invite, 486);
    t.equal((await peer.request('ACK')).header('Via'), invite.header('Via'));
    await clock.advance(3000);
  }
  t.has(call.ending, { by: 'remote', reason: '486 Reason', status: 486 });
});

sipTest(t, 'a hang-up before the answer is a CANCEL, and an answer that crosses it gets a BYE', async (t, rig) => {
  const { peer } = rig;
  const call = rig.dial();
  const invite = await peer.request('INVITE');
  call.session.hangup();
  peer.respond(invite, 180);
  const cancel = await peer.request('CANCEL');
  t.equal(cancel.header('Via'), invite.header('Via'));
  peer.respond(cancel, 200);
  peer.respond(invite, 200, { body: sdp() });
  await peer.request('ACK');
  peer.respond(await peer.request('BYE'), 200);
  t.notOk(call.connected);
});

sipTest(t, 'a peer that rings and then ignores our CANCEL is given up on', async (t, rig) => {
  const call = rig.dial();
  rig.peer.respond(await rig.peer.request('INVITE'), 180);
  await rig.clock.advance(40_000);
  t.equal(rig.peer.received.length, 1, 'a provisional response stops the repeats');
  call.session.hangup();
  await rig.peer.request('CANCEL');
});

sipTest(t, 'a call of ours that comes back to us is two calls', async (t, { dial, calls, clock }) => {
  dial('sip:self@127.0.0.1:5060');
  await clock.advance(1);
  calls[1].session.hangup();
  await clock.advance(1);
  t.has(calls, [
    { connected: true, ending: { by: 'remote' } },
    { connected: true, ending: { by: 'local' } },
  ]);
});
