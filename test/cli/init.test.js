import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { EmbeddedVoice } from '../../dist/speech/embedded/voice.js';
import { samplesOf, shareHeard } from '../support/audio.js';
import { Child, projectPath, serve, tipring } from '../support/processes.js';

t.jobs = 4;

t.test(
  'the commands that init prints check, test and talk to what it wrote, whatever the folder is called',
  async (t) => {
    const cwd = t.testdir();
    const init = tipring(t, ['init', '--', "-Ann's $line/app"], { cwd });
    t.equal(await init.exited, 0);
    const outputs = { check: /^$/, test: /# 3 passed, 0 failed/, call: /We are open from nine to five/ };
    for (const [command, output] of Object.entries(outputs)) {
      const [, rest] = new RegExp(`npx tipring (${command} .*)`).exec(init.stdout);
      const line = `echo press 1 | NODE_OPTIONS= "$0" "$1" ${rest}`;
      const shell = new Child(t, 'sh', ['-c', line, process.execPath, projectPath('dist/cli/main.js')], { cwd });
      t.equal(await shell.exited, 0);
      t.match(shell.stdout + shell.stderr, output);
    }
  },
);

t.test('what init wrote takes a call', async (t) => {
  const cwd = t.testdir();
  t.equal(await tipring(t, ['init'], { cwd }).exited, 0);
  const gateway = await serve(t, ['--config', `${cwd}/tipring.yaml`]);
  const caller = tipring(t, ['call', gateway.uri, '--save=heard.wav'], { cwd });
  caller.process.stdin.end('press 2\n');
  t.equal(await caller.exited, 0);
  await gateway.printed(/The caller chose address/);
  const voice = new EmbeddedVoice();
  t.teardown(() => voice.close());
  const heard = samplesOf(readFileSync(`${cwd}/heard.wav`));
  t.ok(shareHeard(heard, await voice.speak('We are at twelve Harbour Street.')) > 0.8);
});

t.test('the settings that the configuration comments out are right', async (t) => {
  const cwd = t.testdir();
  await tipring(t, ['init'], { cwd }).exited;
  const text = readFileSync(`${cwd}/tipring.yaml`, 'utf8').replace(/^# (?=\w+:| )/gm, '');
  t.match(text, /^trunks:\n {2}pbx:/m);
  writeFileSync(`${cwd}/tipring.yaml`, text);
  const check = tipring(t, ['check', '.'], { cwd });
  t.same([await check.exited, check.stdout], [0, '']);
});

t.test('init writes nothing if a name is taken, even by a broken link, or if the folder is a file', async (t) => {
  const cwd = t.testdir({ 'tipring.yaml': 'mine' });
  symlinkSync('elsewhere', `${cwd}/menu.vxml`);
  for (const [folder, message] of [
    ['.', 'Nothing was written, since . already has menu.vxml, tipring.yaml.\n'],
    ['tipring.yaml', 'Cannot write to tipring.yaml: a file is in the way.\n'],
  ]) {
    const init = tipring(t, ['init', folder], { cwd });
    t.same([await init.exited, init.stderr], [1, message]);
  }
  t.same(readdirSync(cwd), ['menu.vxml', 'tipring.yaml']);
  t.equal(readFileSync(`${cwd}/tipring.yaml`, 'utf8'), 'mine');
});
