// `npm run bench:load`: what calls cost, and how many a server can hold and take. docs/performance.md has the method.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { parseArgs } from 'node:util';
import { join } from '../../test/support/audio.js';
import { projectPath } from '../../test/support/processes.js';
import { needsRecordings, speech } from '../../test/support/recordings.js';
import { MACHINE, printTable } from '../table.js';
import { writeApplication } from './application.js';
import { chart } from './chart.js';
import { floorCost, heldCalls, overload, setUps, stall } from './measures.js';
import { watchSteal } from './process.js';
import { build } from './programs.js';
import { costRow, HEADS, heldRows, overloadRows, setUpRows, stallRows } from './report.js';

const PARTS = ['held', 'wasm', 'set-up', 'overload', 'stall'];
const PROMPT_SECONDS = 180;
const WASM = { calls: 200, limit: 6 };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    calls: { type: 'string', default: '200,1000,2000' },
    rate: { type: 'string', default: '300' },
    seconds: { type: 'string', default: '10' },
    port: { type: 'string' },
    pid: { type: 'string' },
    user: { type: 'string', default: 'load' },
    out: { type: 'string', default: 'load-results' },
  },
});
const parts = positionals.length > 0 ? positionals : PARTS;
const counts = flags.calls.split(',').map(Number);
const [rate, seconds] = [Number(flags.rate), Number(flags.seconds)];
const problem =
  needsRecordings('en').skip ||
  (parts.some((part) => !PARTS.includes(part)) && `the parts are ${PARTS.join(', ')}`) ||
  (!flags.port !== !flags.pid && '--port and --pid go together') ||
  (![...counts, rate, seconds].every((number) => number > 0 && number <= 10_000) &&
    '--calls, --rate and --seconds take numbers up to 10000');
if (problem) {
  console.error(`Cannot run: ${problem}.`);
  process.exit(2);
}

const folder = mkdtempSync(`${tmpdir()}/tipring-bench-`);
process.setMaxListeners(100).on('SIGINT', () => process.exit(130));
process.on('exit', () => rmSync(folder, { recursive: true }));
const talk = join(...speech('en')).subarray(0, PROMPT_SECONDS * 8000);
const application = writeApplication(folder, talk);
const setting = { folder, seconds };
const machine = `${MACHINE}, Node ${process.versions.node}, load ${loadavg()[0].toFixed(1)} at the start`;
build(folder, talk);
const steal = watchSteal();

/** Runs `measure` on the server that the flags name, or else on a new gateway, which logs as usual to nowhere. */
async function withServer(engine, measure) {
  const { user, port, pid } = flags;
  if (port) return measure({ name: 'the server', user, port: Number(port), pid: Number(pid) });
  const args = ['serve', application, '--sip-port=0', '--http-port=0', `--engine=${engine}`];
  const child = spawn(process.execPath, [projectPath('dist/cli/main.js'), ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  process.on('exit', () => child.kill('SIGINT'));
  const ended = once(child, 'exit');
  const banner = await Promise.race([once(child.stdout, 'data'), ended]);
  const listening = /Dial +sip:\S+:(\d+)/.exec(banner)?.[1];
  if (!listening) throw new Error(`"tipring ${args.join(' ')}" does not start`);
  const result = await measure({ name: engine, user, port: Number(listening), pid: child.pid });
  child.kill('SIGINT');
  await ended;
  return result;
}

const floors = new Map();
const series = [];
const rows = [];

/** The machine's speed drifts, so the floor is the mean of one run before the server's and one after. */
async function besideFloor(engine, counts) {
  const before = [];
  for (const calls of counts) before.push(await floorCost(setting, calls));
  const result = await withServer(engine, (server) => heldCalls(setting, server, counts));
  const own = new Map();
  for (const calls of counts) own.set(calls, (before.shift() + (await floorCost(setting, calls))) / 2);
  for (const [calls, cost] of own) floors.set(calls, floors.get(calls) ?? cost);
  series.push({ name: flags.port ? 'server' : engine, points: result.levels.map(({ calls, cost }) => [calls, cost]) });
  return [result, own];
}

if (parts.includes('held'))
  rows.push(...heldRows(flags.port ? 'server' : 'native', ...(await besideFloor('native', counts))));
if (parts.includes('wasm') && !flags.port) {
  const [{ levels }, floor] = await besideFloor('wasm', [WASM.calls]);
  rows.push(costRow('WASM', levels[0], floor.get(WASM.calls), WASM.limit));
}
if (parts.includes('set-up') || parts.includes('overload')) {
  await withServer('native', async (server) => {
    rows.push(...setUpRows(await setUps(setting, server, rate), rate));
    if (parts.includes('overload')) rows.push(...overloadRows(await overload(setting, server, rate)));
  });
}
if (parts.includes('stall') && !flags.port) rows.push(...stallRows(await stall()));

const heading = `${machine}. ${steal()}`;
console.log(`\n${heading}\n`);
const table = printTable(HEADS, rows);
mkdirSync(flags.out, { recursive: true });
writeFileSync(`${flags.out}/table.md`, `${heading}\n\n${table}`);
if (series.length > 0)
  writeFileSync(`${flags.out}/chart.svg`, chart([{ name: 'floor', points: [...floors] }, ...series]));
console.log(`The results are in ${flags.out}.`);
