// SRTP against an independent implementation, on a virtual clock. The peer throws at a wrong tag.
import t from 'tap';
import { fromG711, keyTones, toG711 } from '../support/audio.js';
import { Exchange } from '../support/lines.js';
import { mediaCall } from '../support/media-call.js';
import { eventPayload, rtpPacket } from '../support/rtp-peer.js';
import { masterKey, SrtpContext, SUITES, secure } from '../support/srtp.js';

const keyPacket = (key, sequence) =>
  rtpPacket({ payloadType: 101, ssrc: 0x1234, sequence, timestamp: 1600 * sequence, payload: eventPayload(key, 160) });

for (const suite of SUITES) {
  for (const mki of [undefined, Buffer.from([0, 0, 0, 1])]) {
    t.test(`${suite} carries audio, keys and reports${mki ? ', with an MKI' : ''}`, async (t) => {
      const { clock, channel, peer, connect, press, talk, keys, end } = await mediaCall(t);
      const samples = fromG711(toG711(keyTones('7')));
      channel.play({ kind: 'clip', samples });
      await connect({ srtp: secure(peer, { suite, mki }) });
      await peer.until(() => peer.reports.length === 2);
      await press([peer, '1']);
      await talk(keyTones('2'));
      peer.report({ blocks: [{ ssrc: peer.reports[0].ssrc, lost: 4 }] });
      await clock.advance(20);
      t.same(peer.heard.subarray(0, samples.length), samples);
      t.equal(keys(), '12');
      t.has(await end(), { remote: { packetsLost: 4 } });
    });
  }
}

t.test('a packet that is plain, altered or under another key neither latches nor counts as life', async (t) => {
  const { clock, channel, peer, party, connect, press, keys, silences } = await mediaCall(t);
  const stranger = await party('127.0.0.2');
  await connect({ srtp: secure(peer), latch: true });
  channel.watch(1000);
  await clock.advance(500);
  const sound = peer.srtp.outgoing.protect(keyPacket('1', 1), 1);
  for (let at = 0; at < sound.length; at++) {
    stranger.socket.send(Buffer.from(sound).fill(sound[at] ^ 1, at, at + 1), peer.target);
    stranger.socket.send(sound.subarray(0, at), peer.target);
  }
  stranger.report();
  await press([stranger, '2']);
  secure(stranger, { remote: 3 });
  stranger.report();
  await press([stranger, '3']);
  await clock.advance(1000);
  t.same([keys(), silences, stranger.packets], ['', [1000], []]);
  peer.socket.send(sound, peer.target);
  await clock.advance(20);
  t.equal(keys(), '1');
});

t.test('a late packet is taken once, and a replay never, even after the SDP is repeated', async (t) => {
  const { clock, peer, connect, end } = await mediaCall(t);
  const srtp = secure(peer);
  const send = (...indexes) => {
    for (const index of indexes)
      peer.socket.send(peer.srtp.outgoing.protect(keyPacket('1', index), index), peer.target);
    return clock.advance(20);
  };
  await connect({ srtp });
  await send(65_534, 65_537, 65_535, 65_535, 65_537);
  await connect({ srtp });
  await send(65_534, 65_537, 65_700, 65_536, 65_600);
  t.has(await end(), { packetsReceived: 5 });
});

t.test('a report is read once, whether or not it is encrypted', async (t) => {
  const { clock, network, peer, connect, end } = await mediaCall(t);
  await connect({ srtp: secure(peer) });
  const [{ ssrc }] = peer.packets;
  network.delays = () => [0, 100];
  peer.report({ blocks: [{ ssrc, lost: 1 }] });
  network.delays = () => [0];
  peer.report({ blocks: [{ ssrc, lost: 2 }], encrypted: false });
  await clock.advance(200);
  t.has(await end(), { remote: { packetsLost: 2 } });
});

t.test('contributing sources, an extension and padding are found in a protected packet', async (t) => {
  const { clock, peer, connect, keys } = await mediaCall(t);
  await connect({ srtp: secure(peer) });
  const plain = keyPacket('9', 1).fill(0xb1, 0, 1);
  const optional = Buffer.from('00000001bede000110ff0000', 'hex');
  const packet = Buffer.concat([plain.subarray(0, 12), optional, plain.subarray(12), Buffer.from([0, 0, 0, 4])]);
  peer.socket.send(peer.srtp.outgoing.protect(packet, 1), peer.target);
  await clock.advance(20);
  t.equal(keys(), '9');
});

for (const [name, resets] of [
  ['resets', true],
  ['keeps', false],
]) {
  t.test(`a new remote key works when the peer ${name} its rollover counter`, async (t) => {
    const { peer, connect, press, keys } = await mediaCall(t);
    await connect({ srtp: secure(peer) });
    for (const key of '1234567') {
      await press([peer, key]);
      peer.sequence += 30_000;
    }
    const stale = peer.srtp;
    await connect({ srtp: secure(peer, { remote: 3 }) });
    await connect({ srtp: secure(peer, { remote: 4 }) });
    if (resets) peer.sequence %= 65_536;
    await press([peer, '89']);
    peer.srtp = stale;
    await press([peer, '*']);
    t.equal(keys(), '123456789');
  });
}

t.test('many SSRCs in turn are all heard, and one that stays in use keeps its counter', async (t) => {
  const { peer, connect, press, end } = await mediaCall(t);
  await connect({ srtp: secure(peer) });
  for (let turn = 0; turn < 20; turn++) {
    await press([Object.assign(peer, { ssrc: 1, sequence: 20_000 * turn }), '1']);
    await press([Object.assign(peer, { ssrc: 100 + turn, sequence: 0 }), '2']);
  }
  t.has(await end(), { packetsReceived: 80 });
});

t.test('our rollover counter runs on under the same key, and starts over under a new one', (t) => {
  const exchange = new Exchange();
  t.teardown(() => exchange.close());
  const [suite] = SUITES;
  const srtp = { suite, localKey: masterKey(1), remoteKey: masterKey(2) };
  const line = exchange.open({ srtp });
  let context = new SrtpContext(suite, srtp.localKey);
  let sequence;
  line.receive = (datagram) => {
    sequence = context.open(datagram).readUInt16BE(2);
  };
  while (context.rollovers === 0) exchange.tick();
  line.order('connect', { ...line.stream, srtp: { ...srtp, remoteKey: masterKey(3) } });
  exchange.tick();
  t.same([context.rollovers, sequence], [1, 1]);
  context = new SrtpContext(suite, masterKey(4));
  line.order('connect', { ...line.stream, srtp: { ...srtp, localKey: masterKey(4) } });
  exchange.tick();
  t.same([context.rollovers, sequence], [0, 2]);
  t.end();
});

t.test('a key of the wrong length is refused, and SRTP can be dropped', async (t) => {
  const { peer, connect, press, keys, problems } = await mediaCall(t);
  const srtp = secure(peer);
  await t.rejects(connect({ srtp: { ...srtp, remoteKey: new Uint8Array(16) } }), RangeError);
  await connect({ srtp });
  await press([peer, '1']);
  peer.srtp = undefined;
  await connect();
  await press([peer, '2']);
  t.same([keys(), problems()], ['12', []]);
});
