import { loadConfiguration } from '../../dist/gateway/config/load.js';
import { DEFAULT_SETTINGS } from '../../dist/gateway/settings.js';
import { SipEndpoint } from '../../dist/sip/endpoint.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { SipPeer } from './sip-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const MEDIA = { ip: '127.0.0.1', port: 20_000 };

/** Settings as a configuration file with this text gives them. */
export function settingsFrom(t, yaml, files = {}) {
  return loadConfiguration(`${t.testdir({ 'tipring.yaml': yaml, ...files })}/tipring.yaml`).settings;
}

/** Notes all that a session emits. */
export function observe(session) {
  const seen = { session, streams: [], keys: [], progress: [], connected: false, ending: undefined };
  session.on('stream', (stream) => seen.streams.push(stream));
  session.on('progress', (status) => seen.progress.push(status));
  session.on('key', (key) => seen.keys.push(key));
  session.on('connected', () => Object.assign(seen, { connected: true }));
  session.on('ended', (ending) => Object.assign(seen, { ending }));
  return seen;
}

/** An endpoint and a raw peer, on a virtual clock. Every test ends by showing that nothing is left. */
export async function sipRig(
  t,
  { onCall = (session) => session.accept(MEDIA), config, sip, zone = {}, peers = [] } = {},
) {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const network = Object.assign(new MemoryNetwork(clock), { zone });
  const { log, problems, entries } = captureLog();
  const calls = [];
  const settings = { ...(config ? settingsFrom(t, config) : DEFAULT_SETTINGS).sip, ...sip };
  const target = { ip: settings.addresses[0], port: settings.port };
  const openPeer = async (address) => Object.assign(await SipPeer.open(network, clock, address), { target });
  const servers = await Promise.all(peers.map((ip) => openPeer({ ip, port: 5060 })));
  const endpoint = await SipEndpoint.listen({
    settings,
    clock,
    network,
    log,
    onCall(session) {
      calls.push(observe(session));
      onCall(session);
    },
  });
  const peer = await openPeer();

  function dial(destination = `sip:peer@${peer.host}`, details = {}) {
    calls.push(
      observe(endpoint.calls.dial(destination, { media: { address: MEDIA, moveTo: async () => {} }, ...details })),
    );
    return calls.at(-1);
  }

  async function assertClean() {
    for (const { session } of calls) session.hangup();
    await clock.advance(100_000);
    const open = endpoint.stats.calls;
    await clock.resolve(endpoint.close());
    await clock.advance(1);
    const errors = entries.filter(({ level }) => level === 'error');
    t.same({ open, timers: clock.pendingTimers, errors }, { open: 0, timers: 0, errors: [] }, 'nothing is left');
  }
  return { clock, network, endpoint, peer, servers, openPeer, calls, dial, problems, entries, assertClean };
}

/** A test on a fresh rig, which must be clean afterwards. */
export function sipTest(t, name, body, options) {
  t.test(name, async (t) => {
    const rig = await sipRig(t, options);
    await body(t, rig);
    await rig.assertClean();
  });
}
