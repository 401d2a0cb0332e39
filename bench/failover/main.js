// `npm run bench:failover`: what 50 callers notice when their speech server is killed or frozen.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { freePort, needs, serve, tipring } from '../../test/support/processes.js';
import { Random } from '../../test/support/random.js';
import { needsRecordings } from '../../test/support/recordings.js';
import { MACHINE, median, printTable, verdict } from '../table.js';
import { writeApplication } from './application.js';
import { Caller } from './caller.js';

const TARGETS = { kill: 300, freeze: 1000 };
const SIGNALS = { kill: 'SIGKILL', freeze: 'SIGSTOP' };
/** The event of one caller that sets the fault off, and how many milliseconds after it that may come. */
const MOMENTS = { answered: 10, prompt: 2500, speaking: 1200 };
const DIGITS_A_CALL = 2;
/** Calls start over about one turn, so that the fault finds them at every stage. */
const STAGGER = 5000;
const MIN_REQUESTS = 200;

const { values: flags } = parseArgs({
  options: {
    calls: { type: 'string', default: '50' },
    seed: { type: 'string', default: '1' },
    'replay-speed': { type: 'string' },
    'no-standby': { type: 'boolean' },
    only: { type: 'string', default: '' },
  },
});
const missing = needs('pocketsphinx_batch', 'pocketsphinx pocketsphinx-en-us').skip || needsRecordings('en').skip;
if (missing) throw new Error(missing);

const random = new Random(Number(flags.seed));
const folder = mkdtempSync(`${tmpdir()}/tipring-bench-`);
const lifetime = { teardown: (stop) => process.on('exit', stop), on() {} };
process.setMaxListeners(100).on('SIGINT', () => process.exit(130));
lifetime.teardown(() => rmSync(folder, { recursive: true }));

async function speechServer(port, version) {
  const child = tipring(lifetime, [
    'speech-server',
    `--sip-port=${version === 2 ? port : 0}`,
    `--rtsp-port=${version === 1 ? port : 0}`,
  ]);
  await child.printed(/^ready$/m);
  return child;
}

async function gatewayFor(ports, version) {
  const uris = ports.map((port) => (version === 2 ? `sip:127.0.0.1:${port}` : `rtsp://127.0.0.1:${port}/media`));
  const asr = uris.map((uri) => ({ uri, replaySpeed: flags['replay-speed'] }));
  writeFileSync(
    `${folder}/tipring.yaml`,
    JSON.stringify({
      application: writeApplication(folder),
      speech: { tts: uris, asr, standby: !flags['no-standby'] },
    }),
  );
  return serve(lifetime, [`--config=${folder}/tipring.yaml`]);
}

/** Runs all calls to their ends. */
async function callAll(gateway, callers, digits = DIGITS_A_CALL) {
  const start = performance.now();
  let ticks = 0;
  const pace = setInterval(() => {
    for (; ticks < (performance.now() - start) / 20; ticks++) for (const caller of callers) caller.tick();
  }, 5);
  await Promise.all(
    callers.map((caller, index) =>
      sleep((STAGGER * index) / callers.length).then(() => caller.run(gateway.address, digits)),
    ),
  );
  clearInterval(pace);
}

/** A new server has yet to fill its voice's cache and compile its code, as one in service long since has. */
async function warmUp(port, version) {
  const gateway = await gatewayFor([port], version);
  await callAll(
    gateway,
    Array.from({ length: 20 }, () => new Caller(random)),
    1,
  );
  await gateway.stop('SIGINT');
}

/** Gives the callers, and the requests that the gateway's log says were cut. */
async function round({ gateway, port, version }, fault, moment) {
  const primary = await speechServer(port, version);
  await warmUp(port, version);
  while (!(await gateway.stats()).speechServers.every(({ up }) => up)) await sleep(200);
  const callers = Array.from({ length: Number(flags.calls) }, () => new Caller(random));
  const logged = gateway.stderr.length;
  const strike = async () => {
    await once(callers.at(-1), moment);
    await sleep(random.between(0, MOMENTS[moment]));
    primary.process.kill(SIGNALS[fault]);
  };
  await Promise.all([callAll(gateway, callers), fault && strike()]);
  await primary.stop('SIGKILL');
  const entries = gateway.stderr
    .slice(logged)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const cuts = entries.flatMap(({ call, time, msg }) => {
    const [, resource, setUp] = /^(tts|asr)( set-up)? failed on/.exec(msg) ?? [];
    const phase = setUp ? 'set-up' : { tts: 'synthesis', asr: 'recognition' }[resource];
    return resource ? [{ phase, time: Date.parse(time), caller: callers.find(({ callId }) => callId === call) }] : [];
  });
  return { version, fault, callers, cuts };
}

async function roundsOver(version) {
  const ports = [await freePort(), await freePort()];
  const backup = await speechServer(ports[1], version);
  await warmUp(ports[1], version);
  const setting = { gateway: await gatewayFor(ports, version), port: ports[0], version };
  const plan = [[], ...Object.keys(TARGETS).flatMap((fault) => Object.keys(MOMENTS).map((moment) => [fault, moment]))];
  const rounds = [];
  for (const [fault, moment] of plan.filter(([one, when]) => !one || `${version} ${one} ${when}`.match(flags.only))) {
    console.error(`MRCPv${version}: ${fault ? `${fault} after "${moment}"` : 'no fault'}`);
    rounds.push(await round(setting, fault, moment));
  }
  await Promise.all([setting.gateway.stop('SIGINT'), backup.stop()]);
  return rounds;
}

const percentile95 = (values) => values.toSorted((a, b) => a - b)[Math.ceil(0.95 * values.length) - 1];

function report(rounds) {
  const calm = (version) =>
    rounds
      .filter((one) => one.version === version && !one.fault)
      .flatMap(({ callers }) => callers.flatMap(({ turns }) => turns));
  /** The worse of the turn that was cut and the next, against the usual silence after the same word. */
  const added = ({ caller, time }, version) => {
    const usual = (said) =>
      median(
        calm(version)
          .filter((turn) => turn.said === said)
          .map(({ silence }) => silence),
      );
    const touched = caller.turns.filter(({ end }) => end > time).slice(0, 2);
    return Math.max(0, ...touched.map(({ said, silence }) => silence - usual(said)));
  };
  const rows = Object.entries(TARGETS).flatMap(([fault, target]) =>
    [1, 2].flatMap((version) => {
      const cuts = rounds.filter((one) => one.version === version && one.fault === fault).flatMap((one) => one.cuts);
      const gaps = cuts.map((cut) => added(cut, version));
      const counts = ['set-up', 'synthesis', 'recognition'].map(
        (phase) => cuts.filter((cut) => cut.phase === phase).length,
      );
      const figures = [median(gaps), percentile95(gaps), Math.max(...gaps)].map(Math.round);
      return cuts.length > 0
        ? [[fault, `v${version}`, ...counts, ...figures, target, verdict(figures[1] <= target)]]
        : [];
    }),
  );
  const control = rounds
    .filter(({ fault }) => !fault)
    .flatMap(({ callers, version }) => callers.map((caller) => added({ caller, time: caller.turns[0]?.end }, version)));
  rows.push([
    'none',
    'both',
    0,
    0,
    0,
    ...[median(control), percentile95(control), Math.max(...control)].map(Math.round),
    '',
    '',
  ]);
  console.log('Requests that were cut, and the milliseconds of silence that this added for their callers.\n');
  printTable(
    ['Fault', 'MRCP', 'Set-up', 'Synthesis', 'Recognition', 'Median', '95%', 'Worst', 'Target', 'Result'],
    rows,
  );
  const tally = (name, chosen) => {
    const callers = chosen.flatMap((one) => one.callers);
    const utterances = callers.flatMap(({ turns }) => turns).filter(({ said }) => said !== 'start');
    const lost = [callers.filter((caller) => caller.lost), utterances.filter(({ said, heard }) => said !== heard)];
    for (const { said, heard } of lost[1]) console.log(`A caller said "${said}", and the result was "${heard}".`);
    const cut = chosen.flatMap(({ cuts }) => cuts).length;
    const enough = name === 'None' ? cut === 0 : cut >= MIN_REQUESTS;
    return [
      name,
      cut,
      `${lost[0].length} of ${callers.length}`,
      `${lost[1].length} of ${utterances.length}`,
      verdict(enough && lost.flat().length === 0),
    ];
  };
  printTable(
    ['Faults', 'Requests cut', 'Calls lost', 'Utterances lost', 'Result'],
    [
      tally(
        'None',
        rounds.filter(({ fault }) => !fault),
      ),
      tally(
        'All',
        rounds.filter(({ fault }) => fault),
      ),
    ],
  );
}

console.log(`On ${MACHINE}, with a load of ${loadavg()[0].toFixed(2)} and ${flags.calls} calls.\n`);
const versions = [1, 2].filter((version) => !/^\d/.test(flags.only) || flags.only.startsWith(version));
const rounds = [];
for (const version of versions) rounds.push(...(await roundsOver(version)));
report(rounds);
process.exit();
