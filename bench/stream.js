// `npm run bench:stream -- [CALLS] [ENGINE]`: the delay that audio streams add, over real SIP, RTP and WebSockets.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { loadavg } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../test/support/processes.js';
import { Dialler } from './load/dialler.js';
import { cpuOf, watchSteal } from './load/process.js';
import { LATE, now, PACED } from './stream/frames.js';
import { startPhones } from './stream/phones.js';
import { MACHINE, median, printTable, verdict } from './table.js';

const [calls, engine] = [Number(process.argv[2] ?? 200), process.argv[3] ?? 'native'];
const [MAX_DELAY, MAX_CLEAR] = [40, 20];
const [BETWEEN_CALLS, SETTLING, WINDOW, TRAILING] = [15, 4000, 20_000, 1000];

function figures(values) {
  const sorted = Float64Array.from(values).sort();
  return [median(sorted), sorted[Math.floor(0.99 * sorted.length)], sorted.at(-1)];
}

/** The worst case includes any stall of the generators, so the 99th percentile is what is judged. */
function row(name, values, target) {
  if (values.length === 0) throw new Error(`nothing was measured for "${name}"`);
  const all = figures(values);
  const judged = target ? [target, verdict(all[1] <= target)] : ['', ''];
  return [name, values.length, ...all.map((one) => one.toFixed(1)), ...judged];
}

if (!(Number.isInteger(calls) && calls > 0 && calls <= 1000)) throw new Error('give from 1 to 1000 calls');
console.log(`${calls} calls on the ${engine} engine, on ${MACHINE}, with a load of ${loadavg()[0].toFixed(2)}.\n`);
// With a small young generation, few full collections and no helper threads, the agent's own pauses are short.
const execArgv = ['--max-semi-space-size=2', '--single-threaded-gc', '--initial-old-space-size=512'];
const agent = fork(new URL('stream/agent.js', import.meta.url), { serialization: 'advanced', execArgv });
const [port] = await once(agent, 'message');
const lifetime = { teardown: (stop) => process.on('exit', () => stop()), on() {} };
const gateway = await serve(lifetime, [`ws://127.0.0.1:${port}/`, '--engine', engine]);
const phones = await startPhones(calls);
const dialler = await Dialler.open({ user: 'agent', port: gateway.address.port }, phones);
for (let dialled = 0; dialled < calls; dialled++) {
  const { status } = await dialler.dial();
  if (status !== 200) throw new Error(`call ${dialled + 1} got ${status}:\n${gateway.stderr.slice(-2000)}`);
  await sleep(BETWEEN_CALLS);
}
await sleep(SETTLING);

agent.send('begin');
const processes = { gateway: gateway.process.pid, agent: agent.pid, callers: phones.pid };
const [start, before] = [now(), Object.values(processes).map(cpuOf)];
const steal = watchSteal();
await sleep(WINDOW);
console.log(`${steal()}\n`);
const [end, after] = [now(), Object.values(processes).map(cpuOf)];
await sleep(TRAILING);
agent.send('report');
const [report] = await once(agent, 'message');
const callers = await phones.report();
await gateway.stop('SIGKILL');
dialler.close();
agent.disconnect();

const inWindow = (time) => time >= start && time < end;
const delaysOf = (heard) => heard.filter((_, index) => index % 2 === 1 && inWindow(heard[index - 1]));
const [up, downOnTime] = [delaysOf(report.heard), delaysOf(callers.heard[PACED])];
const down = [...downOnTime, ...delaysOf(callers.heard[LATE])];
const clears = report.clears
  .filter(([burst, time]) => inWindow(time) && callers.burstEnds.has(burst))
  .map(([burst, time]) => Math.max(callers.burstEnds.get(burst) - time, 0));
printTable(
  ['Milliseconds', 'Samples', 'Median', '99%', 'Worst', 'Target at 99%', 'Result'],
  [
    row('Caller to agent', up, MAX_DELAY),
    row('Agent to caller', down, MAX_DELAY),
    row('The same, agent on time', downOnTime, MAX_DELAY),
    row('`clear` to the last sound', clears, MAX_CLEAR),
    row(
      "The callers' own lateness",
      callers.lateness.filter((_, index) => inWindow(callers.sent[index])),
    ),
    row("The agent's own lateness", report.lateness),
  ],
);

const losses = (name, { sent }, arrived) => {
  const count = sent.filter(inWindow).length;
  return [name, count, count - arrived.length, verdict(count === arrived.length)];
};
printTable(
  ['Frames', 'Sent', 'Lost', 'Result'],
  [losses('Caller to agent', callers, up), losses('Agent to caller', report, down)],
);
const shareOf = (index) => `${((after[index] - before[index]) / (end - start) / 10).toFixed(0)}%`;
printTable(
  ['Process', 'Of one core'],
  Object.keys(processes).map((name, index) => [name, shareOf(index)]),
);
