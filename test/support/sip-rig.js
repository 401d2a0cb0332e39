import { SipEndpoint } from '../../dist/sip/endpoint.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { SipPeer } from './sip-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const MEDIA = { ip: '127.0.0.1', port: 20_000 };

/** Notes all that a session emits. */
export function observe(session) {
  const seen = { session, streams: [], keys: [], connected: false, ending: undefined };
  session.on('stream', (stream) => seen.streams.push(stream));
  session.on('key', (key) => seen.keys.push(key));
  session.on('connected', () => Object.assign(seen, { connected: true }));
  session.on('ended', (ending) => Object.assign(seen, { ending }));
  return seen;
}

/** An endpoint and a raw peer, on a virtual clock. Every test ends by showing that nothing is left. */
export async function sipRig(t, { onCall = (session) => session.accept(MEDIA) } = {}) {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const network = new MemoryNetwork(clock);
  const { log, problems } = captureLog();
  const calls = [];
  const endpoint = await SipEndpoint.listen({
    address: { ip: '127.0.0.1', port: 5060 },
    clock,
    network,
    log,
    trusts: (ip) => ip.startsWith('127.'),
    onCall(session) {
      calls.push(observe(session));
      onCall(session);
    },
  });
  const openPeer = async (address) =>
    Object.assign(await SipPeer.open(network, clock, address), { target: endpoint.address });
  const peer = await openPeer();

  async function assertClean() {
    for (const { session } of calls) session.hangup();
    await clock.advance(70_000);
    t.same(
      { calls: endpoint.stats.calls, timers: clock.pendingTimers, problems: problems() },
      { calls: 0, timers: 0, problems: [] },
      'nothing is left',
    );
  }
  return { clock, network, endpoint, peer, openPeer, calls, assertClean };
}

/** A test on a fresh rig, which must be clean afterwards. */
export function sipTest(t, name, body, options) {
  t.test(name, async (t) => {
    const rig = await sipRig(t, options);
    await body(t, rig);
    await rig.assertClean();
  });
}
