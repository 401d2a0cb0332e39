// The gateway's process. It answers each message from its parent with a sample of what it holds.
import { readdirSync } from 'node:fs';
import { startGateway } from '../../dist/index.js';

const [config, engine] = process.argv.slice(2);
const gateway = await startGateway({ config, engine, sipPort: 0 });

async function sample() {
  const stats = await gateway.stats();
  globalThis.gc();
  const { rss, heapUsed, external } = process.memoryUsage();
  return {
    stats,
    memory: { rss, heapUsed, external },
    descriptors: readdirSync('/proc/self/fd').length,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
  };
}

process.on('message', async () => process.send(await sample()));
process.on('disconnect', () => gateway.close());
process.send({ address: gateway.sipAddress, engine: gateway.engine });
