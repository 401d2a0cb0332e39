// Datagrams to live channels of the real core. The native engine's go over loopback, between our own ports.
import assert from 'node:assert/strict';
import { startEngine } from '../../../dist/media/start-engine.js';
import { systemClock } from '../../../dist/runtime/clock.js';
import { systemNetwork } from '../../../dist/runtime/network.js';
import { ENGINES, virtualEngine } from '../../support/engines.js';
import { captureLog } from '../../support/log.js';
import { streamTo } from '../../support/media-call.js';
import { MemoryNetwork } from '../../support/memory-network.js';
import { isRtcp, word } from '../../support/rtcp.js';
import { RtpPeer } from '../../support/rtp-peer.js';
import { secure } from '../../support/srtp.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { CALLS, CHANNEL_SSRC, keyingOf, rtcp, rtp, srtp } from './datagrams.js';

const LOOPBACK = '127.0.0.1';
const FRAME = 160;

/** `catchUp` lets the core take in a `burst`. The native one's fits what it reads from a socket in one turn. */
const HOSTS = {
  native(log) {
    const engine = startEngine({ name: 'native', log });
    const catchUp = () => engine.census();
    return { engine, clock: systemClock, network: systemNetwork, burst: 8 * CALLS, catchUp, settle: (work) => work };
  },
  wasm(log) {
    const clock = new VirtualClock();
    const network = new MemoryNetwork(clock);
    const engine = virtualEngine({ clock, network, log });
    const settle = (work) => clock.resolve(work);
    return { engine, clock, network, burst: CALLS, catchUp: () => clock.advance(20), settle };
  },
};

/** Calls are bridged in pairs, and use their audio in every way, so that a packet reaches all of the core. */
async function openCall({ engine, network, clock }, number, isSecure) {
  const channel = await engine.openChannel(LOOPBACK);
  const peer = Object.assign(await RtpPeer.open(network, clock), { target: channel.address });
  const call = { channel, peer, keys: [], multiplexed: number >= CALLS / 2 };
  const keys = isSecure ? secure(peer, keyingOf(number)) : undefined;
  channel.connect({ ...streamTo(peer.address), srtp: keys, rtcpMux: call.multiplexed });
  channel.listen({ tap: true, muteKeys: number % 2 === 0, speech: true, signals: true });
  channel.patch({ hears: number ^ 1, feeds: [{ bus: number, relaysKeys: true }] });
  channel.record(channel.newTape(2), number % 2 ? 'packets' : 'hearing');
  channel.on('key', ({ key }) => call.keys.push(key));
  call.ssrc = (await peer.until(() => peer.packets[0])).ssrc;
  return call;
}

function send({ peer, ssrc, multiplexed }, input) {
  const datagram = Buffer.from(input);
  if (input.includes(CHANNEL_SSRC)) word(ssrc).copy(datagram, input.indexOf(CHANNEL_SSRC));
  if (multiplexed || !isRtcp(input)) peer.socket.send(datagram, peer.target);
  else peer.rtcpSocket.send(datagram, { ...peer.target, port: peer.target.port + 1 });
}

/** The peer itself throws at a report or a signature of ours that is not sound. */
function assertSane({ channel, peer, keys }) {
  for (const { payload } of peer.packets.splice(0)) assert.ok(payload.length <= FRAME, 'it sent a long packet');
  const { remote, ...own } = channel.quality;
  const figures = [...Object.values(own), ...Object.values(remote ?? {})].filter((figure) => figure !== undefined);
  assert.ok(
    figures.every((figure) => Number.isFinite(figure) && figure >= 0),
    `its figures are ${figures}`,
  );
  keys.length = 0;
}

async function assertStillHears({ peer, keys }, catchUp) {
  Object.assign(peer, { ssrc: 0x600d }).press('5');
  for (let turn = 0; turn < 100 && !keys.includes('5'); turn++) await catchUp();
  assert.ok(keys.includes('5'), 'the call has gone deaf');
}

async function open(engineName, isSecure, { teardown }) {
  const { log, problems } = captureLog();
  const host = HOSTS[engineName](log);
  const { engine, burst, catchUp, settle } = host;
  const calls = [];
  teardown(async () => {
    for (const { peer } of calls) peer.close();
    await engine.close();
  });
  for (let number = 0; number < CALLS; number++) calls.push(await openCall(host, number, isSecure));
  return {
    async feed(input, index) {
      send(calls[index % CALLS], input);
      if ((index + 1) % burst !== 0) return;
      await catchUp();
      calls.forEach(assertSane);
      assert.deepEqual(problems(), []);
    },
    async finish() {
      for (const call of calls) await assertStillHears(call, catchUp);
      for (const { channel } of calls) channel.close();
      const { channels, malformedPackets } = await settle(engine.census());
      assert.equal(channels, 0);
      assert.ok(malformedPackets > 0, 'no damage reached the core');
      assert.deepEqual(problems(), []);
    },
  };
}

export const packetTargets = Object.entries({ rtp, rtcp, srtp }).flatMap(([kind, generate]) =>
  ENGINES.map(([engine, { skip }]) => ({
    name: `${kind}-${engine}`,
    skip,
    count: 1000,
    generate,
    open: (scope) => open(engine, kind === 'srtp', scope),
  })),
);
