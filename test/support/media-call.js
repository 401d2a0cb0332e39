import { join } from './audio.js';
import { virtualEngine } from './engines.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { RtpPeer } from './rtp-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const streamTo = (remote) => ({ remote, codec: 'PCMU', payloadType: 0, eventType: 101, sending: true });

/** One channel and its peer, on a virtual clock and a network in memory. It has yet to connect. */
export async function mediaCall(t, { ports } = {}) {
  const clock = new VirtualClock();
  const network = new MemoryNetwork(clock);
  const { log, problems } = captureLog();
  const engine = virtualEngine({ clock, network, log, ports });
  t.teardown(() => engine.close());
  const channel = await engine.openChannel('127.0.0.1');
  const party = async (ip) => Object.assign(await RtpPeer.open(network, clock, ip), { target: channel.address });
  const peer = await party('127.0.0.2');
  const [keys, frames, silences] = [[], [], []];
  channel.on('key', ({ key }) => keys.push(key));
  channel.on('audio', (samples) => frames.push(samples));
  channel.on('silent', () => silences.push(clock.now()));
  return {
    clock,
    network,
    engine,
    channel,
    peer,
    problems,
    /** Opens another far end that sends to the channel. */
    party,
    /** When `silent` was emitted. */
    silences,
    keys: () => keys.join(''),
    tapped: () => join(...frames),
    async connect(stream) {
      channel.connect({ ...streamTo(peer.address), ...stream });
      await clock.advance(0);
    },
    /** Each pair is a far end and the keys that it presses, in turn. */
    async press(...turns) {
      for (const [from, pressed] of turns) from.press(pressed);
      await clock.advance(20);
    },
    /** Sends audio in step with the clock. */
    async talk(samples, size = 160) {
      for (let at = 0; at < samples.length; at += size) {
        peer.sendAudio(samples.subarray(at, at + size), { size });
        await clock.advance(size / 8);
      }
    },
    /** Closes the channel, and gives its final figures. */
    end() {
      channel.close();
      return clock.resolve(channel.closed);
    },
  };
}
