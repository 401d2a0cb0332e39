import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import t from 'tap';
import { DEFAULT_SETTINGS } from '../../dist/gateway/settings.js';
import { samplesOf } from '../support/audio.js';
import { demoPromptsIn } from '../support/demo.js';
import { ENGINES } from '../support/engines.js';
import { folderOf } from '../support/groups.js';
import {
  emptyFolder,
  environmentWithOnly,
  freshRepository,
  install,
  npm,
  run,
  USER_ENVIRONMENT,
} from '../support/installs.js';
import { Child, needs, projectPath } from '../support/processes.js';

const { skip: noCompiler } = new Map(ENGINES).get('native');
const timeout = 850_000;
const ANY_PORTS = ['--sip-port=0', '--http-port=0'];
const BANNER = /on the (\w+) engine[\s\S]*Dial +(\S+)\n[\s\S]*Console +(\S+)\n/;
const UNIT = readFileSync(projectPath('deploy/tipring.service'), 'utf8');

const PROGRAM = `
  import { type Gateway, startGateway } from 'tipring';
  import { DtmfDetector, encodeG711, type Key } from 'tipring/dsp';
  import { MrcpClient } from 'tipring/mrcp';
  import { ScenarioRunner } from 'tipring/testing';

  const gateway: Gateway = await startGateway({ application: 'app.vxml', engine: 'wasm' });
  const speech: Int16Array = await new MrcpClient('sip:127.0.0.1').speak(\`Port \${gateway.sipAddress.port}\`);
  const keys: Key[] = new DtmfDetector().push(speech).map(({ key }) => key);
  for await (const { ok } of new ScenarioRunner().runFiles('.')) console.log(ok, keys);
  // @ts-expect-error: which shows that the types are not \`any\`
  encodeG711(speech, 'G729');
`;

const repository = freshRepository();
const gitUrl = `git+file://${repository}`;
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((file) => statSync(`${folder}/${file}`).isFile());
const settingOf = (unit, name) => new RegExp(`^${name}=(.*)$`, 'm').exec(unit)[1];

/** Gives the gateway, which has stopped. */
async function worksAsInstalled(t, installed, expectedEngine) {
  const gateway = installed.start(t, ['serve', ...ANY_PORTS, '--log-level=warn']);
  const [, engine, uri, page] = await gateway.printed(BANNER);
  t.equal(engine, expectedEngine);
  await installed.run(t, ['call', uri, '--save=heard.wav'], 'press 1\npress 2468#\n');
  const heard = samplesOf(readFileSync(`${installed.folder}/heard.wav`));
  t.same(await demoPromptsIn(heard), ['menu', 'readBack', 'goodbye']);
  await servesConsole(t, page);
  t.equal(await gateway.stop(), 0);
  await typeChecks(t, installed);
  return gateway;
}

/** Fetches the pages, and all that they link to or import. */
async function servesConsole(t, page) {
  const urls = new Set([page, new URL('phone', page).href]);
  for (const url of urls) {
    const response = await fetch(url);
    t.equal(response.status, 200, url);
    const references = (await response.text()).matchAll(
      /(?:\b(?:src|href)=|\bfrom |\bimport )["']([\w./-]+\.(?:js|css|svg))["']/g,
    );
    for (const [, reference] of references) urls.add(new URL(reference, url).href);
  }
  t.ok(
    [...urls].some((url) => url.endsWith('.js')),
    'the pages have scripts',
  );
}

async function typeChecks(t, { folder, root }) {
  const { exports } = JSON.parse(readFileSync(`${root}/package.json`));
  const everyExport = Object.keys(exports).map(
    (path, index) => `export * as e${index} from 'tipring${path.slice(1)}';`,
  );
  writeFileSync(`${folder}/program.mts`, [PROGRAM, ...everyExport].join('\n'));
  mkdirSync(`${folder}/node_modules/@types`, { recursive: true });
  symlinkSync(projectPath('node_modules/@types/node'), `${folder}/node_modules/@types/node`);
  const options = '--strict --noEmit --module nodenext --target es2022 --lib es2022 --types node'.split(' ');
  await t.resolves(run(t, [projectPath('node_modules/.bin/tsc'), ...options, 'program.mts'], { cwd: folder }), 'types');
}

/** The unit with its folders moved, and the starter application as its configuration. */
async function unitFor(t, installed) {
  const etc = emptyFolder();
  await installed.run(t, ['init', etc]);
  appendFileSync(`${etc}/tipring.yaml`, 'sip: { port: 0 }\nhttp: { port: 0 }\n');
  return UNIT.replaceAll('/opt/tipring', installed.folder).replaceAll('/etc/tipring', etc);
}

t.setTimeout(timeout);
t.jobs = 3;

t.test('the tarball from a fresh clone', { timeout, skip: noCompiler }, async (t) => {
  const clone = emptyFolder();
  cpSync(repository, clone, { recursive: true });
  const { stdout, stderr } = await npm(t, ['pack', '--json'], { cwd: clone });
  const [{ filename, files }] = JSON.parse(stdout);
  const steps = ['Installing packages…', 'Compiling TypeScript…', 'Building the native engine…'];
  t.same(stderr.match(/^.*…$/gm), steps, 'is built once');
  const installed = await install(t, [`${clone}/${filename}`, '--ignore-scripts'], environmentWithOnly('node', 'npm'));

  await t.test('holds what is needed, and nothing of this machine', async (t) => {
    const paths = files.map(({ path }) => path);
    const addon = `native/prebuilt/${process.platform}-${process.arch}/tipring.node`;
    const expected =
      /^(dist\/(.*\.js|\w+\.d\.ts)|src\/console\/.*\.(html|css|svg)|(wasm\/pkg|examples|deploy|docs)\/.*)$/;
    t.same(paths.filter((path) => !expected.test(path)).sort(), ['LICENSE', 'README.md', addon, 'package.json']);
    const whole = /^(src\/console\/.*\.(html|css|svg)|(wasm\/pkg|examples|deploy)\/.*|docs\/[^/]*)$/;
    t.same(
      filesIn(repository).filter((path) => whole.test(path) && !paths.includes(path)),
      [],
      'nothing is left out',
    );
    const local = [clone, projectPath(''), `${homedir()}/.`];
    const tellsOfUs = (path) => local.some((text) => readFileSync(`${installed.root}/${path}`).includes(text));
    t.same(paths.filter(tellsOfUs), []);
  });

  await t.test('is not packed again by npx in the clone', { timeout }, async (t) => {
    const prebuilt = `${clone}/native/prebuilt`;
    rmSync(prebuilt, { recursive: true });
    const { stdout } = await run(t, ['npx', `--cache=${emptyFolder()}`, 'tipring', '--help'], { cwd: clone });
    t.match(stdout, 'Usage: tipring');
    t.notOk(existsSync(prebuilt));
  });

  await t.test('runs on the native engine, with no compiler and no install script', { timeout }, async (t) => {
    t.equal((await worksAsInstalled(t, installed, 'native')).stderr, '');
  });

  const unit = await unitFor(t, installed);

  await t.test('has a unit that systemd finds no fault in', needs('systemd-analyze', 'systemd'), async (t) => {
    const file = `${folderOf({ 'tipring.service': unit })}/tipring.service`;
    t.notMatch((await run(t, ['systemd-analyze', 'verify', file])).stderr, 'tipring');
  });

  await t.test(
    'has a unit whose commands start and reload a gateway, and which outwaits a drain',
    { timeout },
    async (t) => {
      const state = emptyFolder();
      const env = { PATH: USER_ENVIRONMENT.PATH, STATE_DIRECTORY: state };
      const gateway = new Child(t, 'sh', ['-c', `exec ${settingOf(unit, 'ExecStart')}`], { cwd: state, env });
      const [, , uri] = await gateway.printed(BANNER);
      t.ok(readdirSync(state).length > 0, 'the state is in its folder');
      await run(t, ['sh', '-c', settingOf(unit, 'ExecReload')], { env: { ...env, MAINPID: gateway.process.pid } });
      await gateway.printed(/was reloaded/);
      await installed.run(t, ['call', uri], 'press 2\n');
      await gateway.printed(/The caller chose address/);
      t.equal(await gateway.stop('SIGTERM'), 0);
      const [, minutes] = /^(\d+)min$/.exec(settingOf(unit, 'TimeoutStopSec'));
      t.ok(minutes * 60_000 > DEFAULT_SETTINGS.drainTimeout);
    },
  );
});

t.test('from a git URL it builds the native engine', { timeout, skip: noCompiler }, async (t) => {
  t.equal((await worksAsInstalled(t, await install(t, [gitUrl]), 'native')).stderr, '');
});

t.test(
  'from a git URL, with no compiler and no Rust, it runs on WASM and says so in one line',
  { timeout },
  async (t) => {
    // npm clones with `git submodule`, which is a shell script.
    const env = environmentWithOnly('node', 'npm', 'git', 'sh', 'basename', 'sed', 'uname');
    const installed = await install(t, [gitUrl], env);
    const { stderr } = await worksAsInstalled(t, installed, 'wasm');
    t.match(stderr, /^.*The native engine is unavailable: this package has no build of it.*Using WASM\..*\n$/);
  },
);
