// Whom a channel listens to and sends to, on a virtual clock.
import t from 'tap';
import { mediaCall } from '../support/media-call.js';

const [PEER_IP, SIGNALLING_IP, OTHER_IP, FOURTH_IP] = ['127.0.0.2', '127.0.0.3', '127.0.0.4', '127.0.0.5'];

/** How many RTP packets each far end gets in the next 100 ms. */
async function nextPackets(clock, ...parties) {
  await clock.advance(0);
  const before = parties.map(({ packets }) => packets.length);
  await clock.advance(100);
  return parties.map(({ packets }, index) => packets.length - before[index]);
}

t.test('RTP from another address than the SDP says is heard, and latched to if that is allowed', async (t) => {
  for (const latch of [true, false]) {
    const { clock, peer, party, connect, press, keys } = await mediaCall(t);
    const natted = await party(OTHER_IP);
    await connect({ latch });
    t.same(await nextPackets(clock, peer, natted), [5, 0]);
    await press([natted, '1']);
    t.equal(keys(), '1');
    t.same(await nextPackets(clock, peer, natted), latch ? [0, 5] : [5, 0]);
  }
});

t.test('a peer that sends and receives on different ports gets its RTP and RTCP where it asked', async (t) => {
  const { clock, peer, party, connect, press, keys } = await mediaCall(t);
  const sender = await party(PEER_IP);
  await connect();
  await clock.advance(5000);
  sender.report();
  await press([sender, '1']);
  const reports = peer.reports.length;
  await peer.until(() => peer.reports.length > reports);
  t.equal(keys(), '1');
  t.same(await nextPackets(clock, peer), [5]);
  t.same([sender.packets, sender.reports], [[], []]);
});

t.test('a stranger is not taken after 3 s, even if nobody has been heard or the SDP is repeated', async (t) => {
  const { clock, peer, party, connect, press, keys } = await mediaCall(t);
  const stranger = await party(OTHER_IP);
  await connect({ latch: true });
  await clock.advance(3000);
  await connect({ latch: true });
  await press([stranger, '1']);
  t.same(await nextPackets(clock, peer, stranger), [5, 0]);
  await press([peer, '2']);
  t.equal(keys(), '2');
});

t.test('a higher rank displaces a lower, and an equal one does not', async (t) => {
  const { peer, party, connect, press, keys } = await mediaCall(t);
  const [first, second] = [await party(OTHER_IP), await party(FOURTH_IP)];
  const [signalling, otherPort] = [await party(SIGNALLING_IP), Object.assign(await party(PEER_IP), { ssrc: 9 })];
  await connect({ signallingIp: SIGNALLING_IP });
  await press([first, '1'], [second, '*'], [signalling, '2'], [first, '#'], [otherPort, 'A']);
  await press([peer, '3'], [signalling, 'B']);
  t.equal(keys(), '123');
});

t.test('a NAT that changes its port is followed', async (t) => {
  const { clock, party, connect, press, keys } = await mediaCall(t);
  const [before, after] = [await party(SIGNALLING_IP), await party(SIGNALLING_IP)];
  await connect({ signallingIp: SIGNALLING_IP, latch: true });
  await press([before, '1']);
  await clock.advance(4000);
  await press([after, '2']);
  t.equal(keys(), '12');
  t.same(await nextPackets(clock, before, after), [0, 5]);
});

t.test("after a transfer, the old party's trailing packets do not take the call back", async (t) => {
  const { clock, peer, party, connect, press, keys } = await mediaCall(t);
  const [signalled, natted] = [await party(OTHER_IP), await party(FOURTH_IP)];
  await connect({ latch: true });
  await press([peer, '1']);
  await clock.advance(4000);
  await connect({ remote: signalled.address, latch: true });
  await press([peer, '*'], [natted, '2']);
  await clock.advance(600);
  await press([peer, '#']);
  t.equal(keys(), '12');
  t.same(await nextPackets(clock, peer, signalled, natted), [0, 0, 5]);
});

t.test('the old source is taken again after 500 ms, or at once if it is the new address', async (t) => {
  const { clock, party, connect, press, keys } = await mediaCall(t);
  const [source, elsewhere] = [await party(OTHER_IP), await party(FOURTH_IP)];
  await connect();
  await press([source, '1']);
  await connect({ remote: elsewhere.address });
  await clock.advance(480);
  await press([source, '*']);
  await press([source, '2']);
  await connect({ remote: source.address });
  await press([source, '3']);
  t.equal(keys(), '123');
});

for (const ip of ['0.0.0.0', '::']) {
  t.test(`hold by the address ${ip} stops all sending, and leaves the peer as it was`, async (t) => {
    const { clock, network, channel, peer, party, connect, press, keys } = await mediaCall(t);
    const [natted, stranger] = [await party(OTHER_IP), await party(FOURTH_IP)];
    await connect({ latch: true });
    await press([natted, '1']);
    await connect({ remote: { ip, port: peer.address.port }, latch: true });
    let sent = 0;
    network.delays = (_datagram, from) => {
      if (from.ip === channel.address.ip) sent++;
      return [0];
    };
    await press([stranger, '*'], [natted, '2']);
    await clock.advance(8000);
    t.equal(sent, 0);
    t.equal(keys(), '12');
    await connect({ latch: true });
    t.same(await nextPackets(clock, peer, natted), [0, 5]);
  });
}
