import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import t from 'tap';
import { projectPath, tipring } from '../support/processes.js';
import { SAMPLE } from '../support/records.js';
import { vxml } from '../support/simulated-call.js';

const scenario = (words) => `  - steps: [{ hears: ${words} }]\n`;
const FILES = {
  'app.vxml': vxml('<form><field type="digits"><prompt>Number?</prompt></field></form>'),
  'good.test.yaml': `dial: app.vxml\nscenarios:\n${scenario('Number').repeat(3)}`,
  'bad.test.yaml': `dial: app.vxml\nscenarios:\n${scenario('Number').repeat(2)}${scenario('Name')}`,
  records: { '2026-03-01.jsonl': SAMPLE },
};

t.test('a command whose reader has gone ends in silence, with its own result', async (t) => {
  const cwd = t.testdir(FILES);
  const cases = [
    [['test', 'good.test.yaml'], 0],
    [['test', 'bad.test.yaml'], 1],
    [['records', '--data-dir=.'], 0],
    // Its input stays open, so it ends only by hanging up.
    [['call', 'app.vxml'], 0],
  ];
  for (const [args, code] of cases) {
    const child = tipring(t, args, { cwd });
    child.process.stdout.destroy();
    t.same([await child.exited, child.stderr], [code, ''], args.join(' '));
  }
});

t.test('a call whose reader has gone leaves the rest of its input', async (t) => {
  const child = tipring(t, ['call', 'app.vxml'], { cwd: t.testdir(FILES) });
  await child.printed(/Your turn/);
  child.process.stdout.destroy();
  child.process.stdin.end(`${'silence\n'.repeat(100)}dance\n`);
  t.same([await child.exited, child.stderr], [0, '']);
});

t.test(
  'a full disk gives one line and a failing exit',
  { skip: !existsSync('/dev/full') && 'no /dev/full' },
  async (t) => {
    const cwd = t.testdir(FILES);
    const full = openSync('/dev/full', 'w');
    t.teardown(() => closeSync(full));
    for (const args of [
      ['grammar', 'builtin:dtmf/digits', '12'],
      ['records', '--data-dir=.'],
    ]) {
      const options = { cwd, env: {}, stdio: ['ignore', full, 'pipe'], encoding: 'utf8' };
      const { status, stderr } = spawnSync(process.execPath, [projectPath('dist/cli/main.js'), ...args], options);
      t.equal(status, 1);
      t.match(stderr, /^Cannot write the output: ENOSPC.*\n$/);
    }
  },
);
