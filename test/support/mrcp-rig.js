import { MrcpClient } from '../../dist/speech/mrcp/client.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { MrcpPeer } from './mrcp-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const MEDIA = { address: { ip: '127.0.0.1', port: 20_000 }, moveTo: async () => {} };
export const HELLO = { format: 'text', content: 'Hello' };
export const DIGITS = { grammars: [{ uri: 'builtin:dtmf/digits' }] };

/** A test for each kind of server URI, on a virtual clock. Each ends by showing that nothing is left. */
export function mrcpTest(t, name, body, { kinds = ['v2', 'v1'], ...options } = {}) {
  for (const kind of kinds) {
    t.test(`${name} (${kind})`, options, async (t) => {
      const clock = new VirtualClock();
      clock.takeOverGlobalTimers(t);
      const network = new MemoryNetwork(clock);
      const { log, problems } = captureLog();
      const peer = await MrcpPeer.start(network);
      const client = new MrcpClient({ clock, network, log });
      const uri = peer.uris[kind];
      const run = (promise) => clock.resolve(promise);
      const opener =
        (method) =>
        (more, server = uri) =>
          run(client[method](server, { media: MEDIA, ...more }));
      const [synthesizer, recognizer] = [opener('openSynthesizer'), opener('openRecognizer')];
      await body(t, { kind, clock, network, peer, client, uri, run, synthesizer, recognizer });
      await run(client.close());
      await clock.advance(1);
      peer.kill();
      await clock.advance(1);
      const left = { timers: clock.pendingTimers, sockets: network.openSockets, problems: problems() };
      t.same(left, { timers: 0, sockets: 0, problems: [] }, 'nothing is left');
    });
  }
}
