import { readFileSync } from 'node:fs';
import t from 'tap';
import { projectPath, tipring } from '../support/processes.js';

const HARBOUR = projectPath('test/gateway/websphere/harbour.cff');

async function run(t, ...args) {
  const child = tipring(t, ['import', ...args]);
  return { status: await child.exited, stdout: child.stdout, stderr: child.stderr };
}

t.test('the YAML goes to standard output, and the list to standard error and into its comments', async (t) => {
  const { status, stdout, stderr } = await run(t, HARBOUR);
  t.equal(status, 0);
  t.match(stdout, /^routes:$/m);
  t.match(stderr, /harbour\.cff:27:1: AppName=freight/);
  t.ok(stdout.endsWith(stderr.replace(/^(?=.)/gm, '# ')));
});

t.test('--output writes the node that --node names, and never over a file', async (t) => {
  const path = `${t.testdir()}/tipring.yaml`;
  t.has(await run(t, HARBOUR, '--node', 'Island', '--output', path), { status: 0, stdout: '' });
  t.match(await run(t, HARBOUR, '--output', path), { status: 1, stderr: /tipring\.yaml: it exists already/ });
  t.match(readFileSync(path, 'utf8'), /^routes:\n {2}"7000":/m);
});

t.test('a file that is broken or missing gives one line, and no YAML', async (t) => {
  const folder = t.testdir({ 'bad.cff': 'NodeName=a\n VRNode=perhaps\n;' });
  for (const [name, problem] of [
    ['bad.cff', ':2:2: VRNode must be yes or no'],
    ['none.cff', ': there is no such file'],
  ])
    t.same(await run(t, `${folder}/${name}`), { status: 1, stdout: '', stderr: `${folder}/${name}${problem}\n` });
});
