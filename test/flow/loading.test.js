// How a flow's files are found, compiled and reloaded.
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { Flows } from '../../dist/flow/flows.js';
import { folderOf } from '../support/groups.js';
import { flowRig } from './rig.js';

const SAYS = `import { word } from './word.js';\nexport default (call) => call.say(word);`;

t.test('flows and their imports load with no package.json', async (t) => {
  const { dial } = flowRig(t, {
    'a.ts': `import { type Call, pause } from 'tipring/flow';\nimport { Word } from './lib/one.js';\nexport default (call: Call) => call.say([Word.Hi, pause(1)]);`,
    lib: { 'one.ts': `export * from './two.ts';`, 'two.ts': `export enum Word { Hi = 'Hi' }` },
    'b.js': SAYS,
    'c.mjs': `import old from './old.cjs';\nexport default (call) => call.say(old);`,
    'd.mts': Buffer.from(`\ufeff${SAYS.replace('\n', '\r\n')}`, 'utf16le'),
    'e f.TS': `\ufeffimport { word } from './word';\nexport default (call: any) => call.say(word);`,
    'word.ts': `export const word: string = 'Hi';`,
    'old.cjs': `module.exports = 'Hi';`,
  });
  for (const name of ['a.ts', 'b.js', 'c.mjs', 'd.mts', 'e f.TS'])
    t.same((await dial(name, ['ended'])).prompts, ['Hi'], name);
});

t.test('a fault in loading names its place', async (t) => {
  const faults = {
    'syntax.ts': ['\nconst a: number = ;', /syntax\.ts:2:19: Unexpected token/],
    'syntax.js': ['\nconst a = ;', /syntax\.js:2:11: Unexpected token/],
    'twice.ts': ['let a;\nlet a;\nexport default () => a;', /twice\.ts:2:5: Identifier 'a' has already been declared/],
    'within.ts': [`import './syntax.js';`, /syntax\.ts:2:19/],
    'none.ts': ['export const a = 1;', /none\.ts:1:1: a flow needs a default export/],
    'throws.ts': [`\nthrow new Error('boom');`, /throws\.ts:2:7: boom/],
    'misnamed.js': [`\nimport { yesno } from 'tipring/flow';`, /misnamed\.js:2:\d+: .*export named 'yesno'/],
    'lacks.js': [`import './gone.js';`, /lacks\.js: Cannot find module .*gone\.js/],
  };
  const { dial } = flowRig(t, Object.fromEntries(Object.entries(faults).map(([name, [text]]) => [name, text])));
  for (const [name, [, expected]] of Object.entries({
    ...faults,
    'absent.ts': ['', /absent\.ts: there is no such file/],
  })) {
    const { ok, problem, transcript } = await dial(name, ['answered']);
    t.notOk(ok);
    t.match(problem + transcript, expected);
  }
});

t.test(
  'a change to any of its files takes effect with the next call, and until then calls share its state',
  async (t) => {
    const counts = `import { word } from './word.js';\nlet n = 0;\nexport default (call) => call.say(word + ++n);`;
    const { dial, folder } = flowRig(t, { 'app.ts': counts });
    const heard = async () => (await dial('app.ts', ['ended'])).prompts.join();
    t.equal(await heard(), '', 'an import is missing');
    writeFileSync(`${folder}/word.ts`, `export const word = 'old';`);
    t.same([await heard(), await heard()], ['old1', 'old2']);
    writeFileSync(`${folder}/word.ts`, `export const word = 'newer';`);
    t.equal(await heard(), 'newer1');
  },
);

t.test('the wait for a flow that never finishes loading is bounded', async (t) => {
  const base = pathToFileURL(`${folderOf({ 'app.ts': 'await new Promise(() => {});' })}/`);
  await t.rejects(
    new Flows({}).prepare({ src: 'app.ts', base, request: { timeout: 50 } }),
    /did not load within 0.05 s/,
  );
});
