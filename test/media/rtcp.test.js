// Reports and quality figures, on a virtual clock.
import fc from 'fast-check';
import t from 'tap';
import { silence } from '../support/audio.js';
import { mediaCall } from '../support/media-call.js';
import { rtcpPacket } from '../support/rtcp.js';

async function nextReport(peer) {
  const count = peer.reports.length;
  return peer.until(() => peer.reports[count]);
}

t.test('sender reports come about every 5 s, and agree with the stream', async (t) => {
  const { clock, channel, peer, connect } = await mediaCall(t);
  const figures = [];
  channel.on('quality', (quality) => figures.push(quality));
  await connect();
  await clock.advance(60_000);
  const { reports, packets } = peer;
  const waits = reports.slice(1).map(({ time }, index) => time - reports[index].time);
  t.ok(waits.every((wait) => wait >= 2500 && wait <= 7520) && new Set(waits).size > 1, `${waits}`);
  t.match(reports[0].cname, /^[0-9a-f]{24}$/);
  for (const report of reports) {
    const count = report.time / 20;
    const sender = { packets: count, octets: 160 * count, timestamp: packets[count].timestamp };
    t.has(report, { ssrc: packets[0].ssrc, cname: reports[0].cname, sender, from: { port: channel.address.port + 1 } });
  }
  t.same(
    figures.map(({ packetsSent }) => packetsSent),
    reports.map(({ sender }) => sender.packets),
  );
  t.equal(channel.quality, figures.at(-1));
});

t.test('on hold, reports go on as receiver reports', async (t) => {
  const { peer, connect } = await mediaCall(t);
  await connect();
  await nextReport(peer);
  await connect({ sending: false });
  await peer.until(() => peer.reports.length === 4);
  t.same(
    peer.reports.map(({ sender }) => Boolean(sender)),
    [true, true, true, false],
  );
});

t.test('loss is counted across a wrap, with events, and a new SSRC keeps the totals', async (t) => {
  const { peer, connect, talk, end } = await mediaCall(t);
  await connect();
  peer.sequence = 65_530;
  await talk(silence(200));
  peer.sequence += 5;
  peer.press('1');
  await talk(silence(60));
  t.has((await nextReport(peer)).blocks, [{ ssrc: peer.ssrc, lost: 5, fractionLost: 64, highestSequence: 65_549 }]);
  await talk(silence(100));
  t.has((await nextReport(peer)).blocks, [{ lost: 5, fractionLost: 0 }]);
  t.same((await nextReport(peer)).blocks, []);
  Object.assign(peer, { ssrc: 7, sequence: 10 });
  await talk(silence(40));
  peer.sequence++;
  await talk(silence(20));
  t.has((await nextReport(peer)).blocks, [{ ssrc: 7, lost: 1, fractionLost: 64, highestSequence: 13 }]);
  t.has(await end(), { packetsReceived: 23, packetsLost: 6, packetsSent: peer.packets.length });
});

t.test('jitter is the variation in delay, and events add none', async (t) => {
  const { network, peer, connect, talk, end } = await mediaCall(t);
  await connect();
  for (let count = 0; count < 50; count++) {
    peer.send({ payloadType: 101, timestamp: 8000, payload: Buffer.from([1, 0, 0, 160]) });
    await talk(silence(20));
  }
  t.has((await nextReport(peer)).blocks, [{ jitter: 0 }]);
  for (let count = 0; count < 200; count++) {
    network.delays = () => [10 * (count % 2)];
    await talk(silence(20));
  }
  t.equal(Math.round((await end()).jitter), 10);
});

t.test("a report answers the peer's last, and the peer's answer gives the round trip", async (t) => {
  const { clock, network, peer, connect, talk, end } = await mediaCall(t);
  network.delays = () => [30];
  await connect();
  peer.report({ seconds: 0x1234_5678 });
  await talk(silence(20));
  const { ssrc, sender, blocks, time } = await nextReport(peer);
  t.has(blocks, [{ lastReport: 0x5678_0000, delay: Math.floor(65.536 * (time - 60) + 1e-6) }]);
  await clock.advance(500);
  const ours = { ssrc, lost: 3, jitter: 100, lastReport: sender.compactTime, delay: 32_768 };
  peer.report({ blocks: [{ ssrc: ssrc ^ 1, lost: 99 }, ours] });
  await clock.advance(30);
  const { remote } = await end();
  t.same({ ...remote, roundTrip: Math.round(remote.roundTrip) }, { packetsLost: 3, jitter: 12.5, roundTrip: 60 });
});

t.test("the peer's report is read on the RTP port too, and a stranger's on neither", async (t) => {
  const { clock, peer, party, connect, end } = await mediaCall(t);
  const stranger = await party('127.0.0.9');
  await connect({ latch: true });
  const [{ ssrc }] = peer.packets;
  peer.report({ blocks: [{ ssrc, lost: -1, jitter: 8 }], mux: true });
  for (const mux of [true, false]) stranger.report({ blocks: [{ ssrc, lost: 99 }], mux });
  await clock.advance(4000);
  t.same((await end()).remote, { packetsLost: 0, jitter: 1 });
  t.same([peer.reports[0].port, stranger.reports], ['rtcp', []]);
});

t.test('reports go to a signalled address, to the RTP port, or with latch to their source', async (t) => {
  const { channel, peer, party, connect, press } = await mediaCall(t);
  const [named, natted] = [await party('127.0.0.3'), await party('127.0.0.4')];
  await connect({ rtcp: named.rtcpSocket.address });
  t.has(await nextReport(named), { port: 'rtcp' });
  await connect({ rtcpMux: true });
  t.has(await nextReport(peer), { port: 'rtp', from: channel.address });
  await connect({ remote: named.address, latch: true });
  await press([natted, '1']);
  natted.report();
  t.has(await nextReport(natted), { port: 'rtcp' });
  await press([named, '2']);
  t.has(await nextReport(named), { port: 'rtcp' }, 'a displaced source gets no more');
});

t.test('reports that are cut short or garbled do no harm', async (t) => {
  const { clock, engine, channel, peer, connect, press, keys } = await mediaCall(t);
  await connect();
  const send = (datagram) => peer.rtcpSocket.send(datagram, { ...channel.address, port: channel.address.port + 1 });
  const sound = rtcpPacket({ ssrc: 1, seconds: 1, blocks: [{ ssrc: peer.packets[0].ssrc }] });
  for (let length = 0; length < 52; length++) send(sound.subarray(0, length));
  await clock.advance(20);
  t.has(await clock.resolve(engine.census()), { malformedPackets: 52 });
  for (const [at, byte] of fc.sample(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { seed: 1, numRuns: 500 })) {
    send(Buffer.from(sound).fill(byte, at, at + 1));
  }
  await press([peer, '1']);
  t.equal(keys(), '1');
});
