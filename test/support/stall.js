// What callers hear of queued prompts and of a bridge while the engine's JavaScript thread is blocked.
import { execFileSync } from 'node:child_process';
import { fromG711 } from './audio.js';
import { freePort, projectPath } from './processes.js';

/** A second of frames, each at a level of its own. */
export const CODES = Array.from({ length: 50 }, (_, index) => 0x90 + index);

/** Blocks until the callers are done. Gives the codes that the two listeners heard, in order. */
export async function heardDuringStall(engine) {
  const channels = [];
  const ports = [];
  for (let count = 0; count < 3; count++) {
    const [channel, port] = [await engine.openChannel('127.0.0.1'), await freePort()];
    const remote = { ip: '127.0.0.1', port };
    channel.connect({ remote, rtcpMux: true, codec: 'PCMU', payloadType: 0, eventType: 101, sending: true });
    channels.push(channel);
    ports.push(port, channel.address.port);
  }
  const [talker, listener, prompted] = channels;
  talker.patch({ feeds: [{ bus: 1, relaysKeys: true }] });
  listener.patch({ hears: 1 });
  // They go round until the callers' process has started.
  const prompts = CODES.map((code) => ({ kind: 'clip', samples: fromG711(Buffer.alloc(160, code)) }));
  for (let round = 0; round < 60; round++) for (const prompt of prompts) prompted.play(prompt);
  await engine.census();
  const callers = [projectPath('test/support/stall-callers.js'), ...ports];
  const heard = execFileSync(process.execPath, callers, { timeout: 60_000 });
  for (const channel of channels) channel.close();
  return JSON.parse(heard);
}
