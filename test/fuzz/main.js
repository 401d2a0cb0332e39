// `npm run fuzz`: gives each target damaged inputs for a time, and reports the first finding in each.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { InvalidArgumentError, Option, program } from 'commander';
import { projectPath } from '../support/processes.js';
import { describeInput, inputOf } from './campaign.js';
import { TARGETS } from './targets.js';

const FINDINGS = projectPath('.fuzz');
const HANG_SECONDS = 15;

function wholeNumber(text) {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** How many inputs were started, and what went wrong if anything did. */
async function supervise({ name }, { seed, seconds }) {
  const path = `${FINDINGS}/${process.pid}.progress`;
  const file = openSync(path, 'w');
  const started = () => Buffer.concat([readFileSync(path)], 4).readUInt32LE();
  const child = spawn(process.execPath, [projectPath('test/fuzz/runner.js'), name, seed, seconds], {
    stdio: ['ignore', 'ignore', 'pipe', file],
  });
  let [output, hung, last] = ['', false, -1];
  child.stderr.setEncoding('utf8').on('data', (text) => {
    output = (output + text).slice(-4000);
  });
  const watchdog = setInterval(() => {
    hung ||= started() === last;
    last = started();
    if (hung) child.kill('SIGKILL');
  }, 1000 * HANG_SECONDS);
  const [code, signal] = await once(child, 'close');
  const count = started();
  clearInterval(watchdog);
  closeSync(file);
  rmSync(path);
  if (hung) return { count, problem: `It hung for ${HANG_SECONDS} s.` };
  return { count, problem: code === 0 ? undefined : `${output.trim()}\nIt ended with ${signal ?? `status ${code}`}.` };
}

function report(target, seed, index, problem) {
  const path = `${FINDINGS}/${target.name}-${seed}-${index}`;
  writeFileSync(path, inputOf(target, seed, index));
  console.log(`${problem}\n${describeInput(target, seed, index)}\nThe input is in ${path}.`);
  console.log(`To see it again: npm run fuzz -- --only ${target.name} --seed ${seed}\n`);
}

const options = program
  .name('npm run fuzz --')
  .option('--seconds <number>', 'how long each target runs', wholeNumber, 10)
  .option('--seed <number>', 'decides all inputs (default: a new one)', wholeNumber)
  .addOption(new Option('--only <names...>', 'the targets to run').choices(TARGETS.map(({ name }) => name)))
  .parse()
  .opts();
const { seconds, only, seed = randomInt(1e9) } = options;

mkdirSync(FINDINGS, { recursive: true });
console.log(`Seed ${seed}, ${seconds} s for each target.`);
for (const target of TARGETS.filter(({ name }) => only?.includes(name) ?? true)) {
  process.stdout.write(target.name.padEnd(14));
  if (target.skip) {
    console.log(`skipped: ${target.skip}`);
    continue;
  }
  const { count, problem } = await supervise(target, { seed, seconds });
  console.log(`${count.toLocaleString('en').padStart(10)} inputs  ${problem ? 'FAILED' : 'ok'}`);
  if (!problem) continue;
  report(target, seed, Math.max(count - 1, 0), problem);
  process.exitCode = 1;
}
