// Runs one target for main.js, in a process that may crash or hang. It notes in a file how far it has come.
import { writeSync } from 'node:fs';
import { runCampaign } from './campaign.js';
import { TARGETS } from './targets.js';

const PROGRESS_FILE = 3;
/** Far more than any parser needs that reads its input once. */
const allowedMilliseconds = (input) => 150 + input.length / 250;

const [name, seed, seconds] = process.argv.slice(2);
const end = performance.now() + 1000 * seconds;
const started = new Uint32Array(1);

/** By the processor's time, which a busy machine does not stretch. */
async function millisecondsFor(feed) {
  const before = process.cpuUsage();
  await feed();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function around(input, feed) {
  started[0]++;
  writeSync(PROGRESS_FILE, started, 0, started.byteLength, 0);
  const allowed = allowedMilliseconds(input);
  if ((await millisecondsFor(feed)) <= allowed) return;
  // The first try may have paid for the compiler or the garbage collector.
  const again = await millisecondsFor(feed);
  if (again > allowed) throw new Error(`the input takes ${Math.round(again)} ms`);
}

process.on('uncaughtException', (error) => {
  console.error(error.stack ?? error);
  process.exit(1);
});

const target = TARGETS.find((one) => one.name === name);
await runCampaign(target, { seed: Number(seed), more: () => performance.now() < end, around });
