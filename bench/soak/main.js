// `npm run soak`: whether a gateway's memory stays flat, and nothing is left, after many calls that go every way.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { Soak } from '../../test/support/soak/soak.js';
import { MACHINE } from '../table.js';
import { megabytes, printCalls, printCounts, printLog, printMemory } from './report.js';
import { watchGateway } from './watched-gateway.js';

const CALLS_A_SECOND = 45;
/** In milliseconds. Each sample's collection holds up the calls for a moment. */
const SAMPLE_INTERVAL = 5000;
const PROGRESS_LINES = 20;
/** In seconds. Counts are idle once they have stood still for longer than an unused connection is kept. */
const STILLNESS = 8;
const LONGEST_SETTLING = 45;
const MAX_COMPLAINTS = 30;

const { values: flags } = parseArgs({
  options: {
    minutes: { type: 'string', default: '20' },
    seed: { type: 'string', default: '1' },
    engine: { type: 'string' },
  },
});
const [minutes, seed] = [Number(flags.minutes), Number(flags.seed)];
if (!(minutes > 0) || !Number.isInteger(seed))
  throw new Error('--minutes takes a positive number, and --seed a whole one');

let complaints = 0;
function complain(line) {
  if (complaints++ < MAX_COMPLAINTS) console.error(`  ${line}`);
}

const folder = mkdtempSync(`${tmpdir()}/tipring-soak-`);
process.on('SIGINT', () => process.exit(130)).on('exit', () => rmSync(folder, { recursive: true }));
const soak = await Soak.prepare({ network: systemNetwork, clock: systemClock, seed, onSurprise: complain });
writeFileSync(`${folder}/tipring.yaml`, soak.configuration);
const problems = { explained: 0, unexplained: 0 };
const gateway = await watchGateway({
  config: `${folder}/tipring.yaml`,
  engine: flags.engine,
  onProblem(message, call) {
    const explained = soak.explains(message);
    problems[explained ? 'explained' : 'unexplained']++;
    if (!explained) complain(`logged${call ? ` for ${call}` : ''}: ${message}`);
  },
});
await soak.connect(gateway.address);

async function takeSample() {
  const { stats, memory, descriptors, timers } = await gateway.sample();
  return { stats, memory, counts: { ...soak.countsWith(stats), descriptors, timers } };
}

/** Gives the counts once they are those that are `wanted`, or with none once they stand still. */
async function settle(wanted) {
  const history = [];
  for (;;) {
    const { counts } = await takeSample();
    history.unshift(counts);
    const settled = isDeepStrictEqual(counts, wanted ?? history[STILLNESS]);
    if (settled || history.length > LONGEST_SETTLING) return counts;
    await sleep(1000);
  }
}

async function sampleAllAlong() {
  const start = performance.now();
  const samples = [];
  const total = Math.floor((60_000 * minutes) / SAMPLE_INTERVAL);
  while (samples.length < total) {
    const due = SAMPLE_INTERVAL * (samples.length + 0.9);
    await sleep(Math.max(start + due - performance.now(), 0));
    const sample = await takeSample();
    if (samples.push(sample) % Math.ceil(total / PROGRESS_LINES) === 0) showProgress(samples.length / total, sample);
  }
  return samples;
}

function showProgress(share, { stats, memory, counts }) {
  const [heap, buffers, resident] = [memory.heapUsed, memory.external, memory.rss].map(megabytes);
  console.error(
    `${String(Math.round(100 * share)).padStart(3)}%: ${stats.callsTaken} calls, ${stats.calls} up; heap ${heap} MB, ` +
      `buffers ${buffers} MB, resident ${resident} MB; ${counts.descriptors} descriptors`,
  );
}

const count = Math.round(60 * minutes * CALLS_A_SECOND);
console.log(
  `${count} calls in ${minutes} minutes with seed ${seed}, on the ${gateway.engine} engine and ${MACHINE}.\n`,
);
// Some things start with their first use and then stay, such as the embedded voice's thread.
console.error('One call of each kind, to find the idle counts');
await soak.callEachScript();
const idle = await settle();
const [samples] = await Promise.all([sampleAllAlong(), soak.callAtRandom(count, CALLS_A_SECOND)]);
const end = await settle(idle);
const most = (name) => [name, Math.max(...samples.map(({ counts }) => counts[name]))];

console.log();
printCalls(soak.tally);
printMemory(samples);
printCounts({ idle, peak: Object.fromEntries(Object.keys(idle).map(most)), end });
printLog(problems);
process.exit();
