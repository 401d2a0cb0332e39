// What the addon is put through. A scenario fails by throwing, or by the sanitizer's report.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { DtmfDetector, decodeG711, encodeG711 } from '../../dist/dsp.js';
import { runCampaign } from '../fuzz/campaign.js';
import { keyTones } from '../support/audio.js';
import { churn } from './churn.js';
import { blockThread, liveCalls, startNative } from './live-calls.js';

const NATIVE = { engine: 'native' };
/** It frees nothing, by design, so leaks are not looked for. */
export const ABRUPT_EXIT = 'process.exit() with live calls';

async function fuzz(targets, count) {
  for (const target of targets) await runCampaign(target, { seed: 1, more: (index) => index < count });
}

export const SCENARIOS = {
  churn: () => churn(2000),

  'churn without io_uring'() {
    process.env.TIPRING_IO_URING = '0';
    return churn(500);
  },

  async 'fuzzed packets'() {
    // Imported here, as it starts an engine to see whether it can.
    const { packetTargets } = await import('../fuzz/targets/packets.js');
    await fuzz(
      packetTargets.filter(({ name }) => name.endsWith('native')),
      4000,
    );
  },

  async 'codecs and key finders'() {
    const { capture } = await import('../fuzz/targets/capture.js');
    await fuzz([capture], 200);
    const [samples, detector, keys] = [keyTones('159'), new DtmfDetector(NATIVE), []];
    for (let [at, size] = [0, 0]; at < samples.length; at += size++) {
      const codes = encodeG711(samples.subarray(at, at + size), 'PCMA', NATIVE);
      keys.push(...(size % 2 ? detector.pushG711(codes, 'PCMA') : detector.push(decodeG711(codes, 'PCMA', NATIVE))));
    }
    assert.equal(keys.map(({ key }) => key).join(''), '159');
    globalThis.gc();
  },

  async 'a blocked JavaScript thread'() {
    const engine = startNative();
    const channels = await liveCalls(engine, 20);
    blockThread(1000);
    await Promise.all(channels.map((channel) => once(channel, 'key')));
    await engine.close();
  },

  async 'close() with live calls'() {
    for (const blocked of [0, 3, 30]) {
      const engine = startNative();
      await liveCalls(engine, 5);
      blockThread(blocked);
      await engine.close();
      globalThis.gc();
    }
    for (let round = 0; round < 50; round++) await startNative().close();
  },

  async [ABRUPT_EXIT]() {
    await liveCalls(startNative(), 20);
    setImmediate(() => process.exit(0));
  },

  async 'a terminated worker with live calls'() {
    for (let round = 0; round < 3; round++) {
      const worker = new Worker(new URL('calls-worker.js', import.meta.url));
      await once(worker, 'message');
      await worker.terminate();
    }
  },
};
