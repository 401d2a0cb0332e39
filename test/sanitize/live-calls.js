// Channels of the native engine that are hard at work. They send to each other over loopback, and to no one else.
import { once } from 'node:events';
import { startEngine } from '../../dist/media/start-engine.js';
import { keyTones } from '../support/audio.js';
import { masterKey, SUITES } from '../support/srtp.js';

export const LOOPBACK = '127.0.0.1';
const KEYS = keyTones('0123456789');

/** A fault that the engine would log ends the process. */
export function startNative() {
  const error = ({ err }) => {
    throw err;
  };
  return startEngine({ name: 'native', log: { error } });
}

export function connect(channel, other, secure) {
  const [localKey, remoteKey] = [channel, other].map(({ address }) => masterKey(address.port));
  const srtp = secure ? { suite: SUITES[0], localKey, remoteKey } : undefined;
  channel.connect({ remote: other.address, codec: 'PCMU', payloadType: 0, eventType: 101, sending: true, srtp });
}

/** Two channels that play keys to each other, and report all that they hear. */
export async function openPair(engine, secure) {
  const pair = await Promise.all([engine.openChannel(LOOPBACK), engine.openChannel(LOOPBACK)]);
  for (const [side, channel] of pair.entries()) {
    connect(channel, pair[1 - side], secure);
    channel.listen({ tap: true, speech: true, signals: true });
    for (let round = 0; round < 5; round++) channel.play({ kind: 'clip', samples: KEYS });
  }
  return pair;
}

/** Resolves once each channel has heard a key from its other end. */
export async function liveCalls(engine, pairs) {
  const opening = Array.from({ length: pairs }, (_, number) => openPair(engine, number % 2 === 0));
  const channels = (await Promise.all(opening)).flat();
  await Promise.all(channels.map((channel) => once(channel, 'key')));
  return channels;
}

export function blockThread(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
