// SRTP, RTCP, moving and IPv6 for both engines, on real sockets and the real clock.
import { once } from 'node:events';
import t from 'tap';
import { startEngine } from '../../dist/media/start-engine.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { fromG711, toG711 } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { captureLog } from '../support/log.js';
import { streamTo } from '../support/media-call.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { SUITES, secure } from '../support/srtp.js';

const [LEVEL] = fromG711(toG711([1000]));

/** Rejects if the port is in use. */
const probe = async (ip, port) => (await systemNetwork.bind({ ip, port }, () => undefined)).close();
const IPV6 = {
  skip: await probe('::1', 0).then(
    () => false,
    () => 'this machine has no IPv6 loopback',
  ),
};

async function hearsKey(channel, peer, key) {
  const pressed = once(channel, 'key');
  peer.press(key);
  return (await pressed)[0].key === key;
}

for (const [name, options] of ENGINES) {
  t.test(name, options, async (t) => {
    const { log, problems } = captureLog();
    // No other test file uses these ports.
    const engine = startEngine({ name, log, ports: { first: 13_000, last: 13_999 } });
    t.teardown(() => engine.close());

    async function connect(t, channel, streamFor = () => ({})) {
      const peer = await RtpPeer.open(systemNetwork, systemClock, channel.address.ip);
      peer.target = channel.address;
      channel.connect({ ...streamTo(peer.address), ...streamFor(peer) });
      t.teardown(async () => {
        channel.close();
        await channel.closed;
        peer.close();
      });
      await peer.until(() => peer.packets.length > 0);
      return peer;
    }

    t.test('RTP and RTCP go both ways, plain and protected', async (t) => {
      const streams = [
        () => ({}),
        (peer) => ({ srtp: secure(peer, { suite: SUITES[0] }) }),
        (peer) => ({ srtp: secure(peer, { suite: SUITES[1] }), rtcpMux: true }),
      ];
      // Side by side, since each waits some seconds for a report.
      const calls = streams.map(async (streamFor, index) => {
        const mux = index === 2;
        const channel = await engine.openChannel('127.0.0.1');
        const peer = await connect(t, channel, streamFor);
        peer.report({ blocks: [{ ssrc: peer.packets[0].ssrc, lost: 2 }], mux });
        t.ok(await hearsKey(channel, peer, '5'));
        channel.play({ kind: 'clip', samples: new Int16Array(160).fill(LEVEL) });
        await peer.until(() => peer.heard.includes(LEVEL));
        const report = await peer.until(() => peer.reports.find(({ blocks }) => blocks.length > 0));
        t.has(report, { from: { port: channel.address.port + (mux ? 0 : 1) }, blocks: [{ ssrc: peer.ssrc, lost: 0 }] });
        channel.close();
        t.has(await channel.closed, { packetsReceived: 2, packetsLost: 0, remote: { packetsLost: 2 } });
      });
      await Promise.all(calls);
    });

    t.test('a watch reports silence', async (t) => {
      const channel = await engine.openChannel('127.0.0.1');
      await connect(t, channel);
      channel.watch(40);
      await t.resolves(once(channel, 'silent'));
    });

    t.test('a call runs over IPv6', IPV6, async (t) => {
      const channel = await engine.openChannel('::1');
      const peer = await connect(t, channel, (peer) => ({ srtp: secure(peer), latch: true }));
      t.ok(await hearsKey(channel, peer, '6'));
      t.same(peer.packets[0].from, channel.address);
    });

    t.test('a channel moves to IPv6 and back with its stream, and frees the ports that it leaves', IPV6, async (t) => {
      const channel = await engine.openChannel('127.0.0.1');
      const { port } = channel.address;
      const [{ ssrc }] = (await connect(t, channel)).packets;
      for (const [from, to, key] of [
        ['127.0.0.1', '::1', '1'],
        ['::1', '127.0.0.1', '2'],
      ]) {
        await Promise.all([channel.moveTo(to), channel.moveTo(from), channel.moveTo(to), channel.moveTo(to)]);
        const peer = await connect(t, channel);
        t.has(peer.packets[0], { ssrc, from: { ip: to, port } });
        t.ok(await hearsKey(channel, peer, key));
        await t.resolves(Promise.all([probe(from, port), probe(from, port + 1)]));
      }
    });

    t.test('a move onto a port that is taken fails, and the call goes on', IPV6, async (t) => {
      const channel = await engine.openChannel('127.0.0.1');
      const peer = await connect(t, channel);
      const { port } = channel.address;
      const squatter = await systemNetwork.bind({ ip: '::1', port: port + 1 }, () => undefined);
      t.teardown(() => squatter.close());
      await t.rejects(channel.moveTo('::1'), { code: 'EADDRINUSE' });
      t.same(channel.address, { ip: '127.0.0.1', port });
      t.ok(await hearsKey(channel, peer, '3'));
      await engine.census();
      await t.resolves(probe('::1', port));
    });

    t.test('nothing is left, and nothing went wrong', async (t) => {
      t.has(await engine.census(), { channels: 0, malformedPackets: 0, ignoredPackets: 0 });
      t.same(problems(), []);
    });
  });
}
