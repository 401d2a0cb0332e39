// Errors that nothing catches. The program is a child, since it is its life that is at stake.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import t from 'tap';
import { folderOf } from '../support/groups.js';
import { flow } from './rig.js';

const STRAYS = {
  promise: `Promise.reject('stray');`,
  timer: `setTimeout(() => { throw new Error('stray'); });`,
  file: `import('node:fs/promises').then((fs) => fs.readFile('stray'));`,
  say: `call.say({ stray: true });`,
};
const files = Object.fromEntries(
  Object.entries(STRAYS).map(([name, code]) => [`${name}.ts`, flow(`${code} await new Promise(() => {});`)]),
);
const PROGRAM = `import { ScenarioRunner } from '${import.meta.resolve('tipring/testing')}';
  const runner = new ScenarioRunner();
  for (const name of process.argv.slice(2))
    for await (const { transcript } of runner.runText('{ dial: ' + name + ', steps: [ended] }', 'my.test.yaml'))
      console.log(JSON.stringify(transcript));
  await runner.close();
  await globalThis.late;
  Promise.reject(new Error('my own fault'));`;

t.test("a flow's stray error ends its call alone, and the program's own still ends the program", async (t) => {
  const late = `call.signal.addEventListener('abort', () => { throw new Error('stray'); });
    globalThis.late = new Promise((done) => setTimeout(() => { call.say('Late'); done(); throw new Error('stray'); }, 20));`;
  const cwd = folderOf({
    ...files,
    'late.ts': flow(late),
    'good.ts': flow(`await call.say('Fine');`),
    'main.mjs': PROGRAM,
  });
  const names = [...Object.keys(files), 'late.ts', 'good.ts'];
  const { code, stdout, stderr } = await promisify(execFile)(process.execPath, ['main.mjs', ...names], { cwd }).catch(
    (error) => error,
  );
  const transcripts = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.equal(transcripts.length, names.length, stderr);
  for (const [index, name] of Object.keys(files).entries())
    t.match(transcripts[index], new RegExp(`something has gone wrong[^]*${name}.*(stray|a prompt is text)`));
  t.match(transcripts.at(-1), 'Fine');
  t.equal(code, 1);
  t.match(stderr, 'my own fault');
  t.notMatch(stderr, 'stray');
});
