import fc from 'fast-check';
import t from 'tap';
import { foresee } from '../../dist/document/script/foresight.js';
import { Sandbox } from '../../dist/document/script/sandbox.js';

const depth = fc.nat(1);
const name = fc.constantFrom('a', 'b', '__proto__');
const variable = fc.tuple(depth, name);
const place = fc.oneof({ arbitrary: variable, weight: 10 }, fc.tuple(depth), fc.tuple(depth, name, name));
const value = fc.constantFrom(null, 0, Number.NaN, '', 'x', false, [1], { a: 1, b: undefined });
const edit = fc.oneof(
  { arbitrary: fc.tuple(fc.constant('set'), place, value), weight: 5 },
  fc.tuple(fc.constant('open'), depth),
  fc.tuple(fc.constantFrom('set', 'declare', 'alias', 'remove', 'freeze'), place),
  fc.tuple(fc.constant('freeze'), fc.tuple(depth)),
  fc.tuple(fc.constant('merge'), fc.tuple(depth), fc.constantFrom({}, { a: 2 }), fc.constant([])),
  fc.tuple(fc.constant('share'), place, variable),
  fc.tuple(fc.constant('defer'), variable, fc.constant('7')),
);
const question = fc.tuple(fc.constantFrom('read', 'type'), variable);

t.test('what is foreseen is what the sandbox answers', async (t) => {
  const sandbox = new Sandbox();
  const answers = new Set();
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 6 }), question, async (more, question) => {
    const edits = [['open', 0], ['open', 1], ...more];
    const foreseen = foresee(edits, question);
    fc.pre(foreseen !== undefined);
    const context = await sandbox.createContext();
    context.evaluate('0');
    for (const one of edits) context.edit(one);
    const answer = context.ask(question);
    context.close();
    answers.add(answer);
    return answer === foreseen.answer;
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
  t.ok(answers.size > 10, 'many kinds of answer were foreseen');
});

t.test('a context goes on from what was foreseen, and then heeds its scripts', async (t) => {
  const context = await new Sandbox().createContext();
  t.teardown(() => context.close());
  context.edit(['open', 0]);
  context.edit(['set', [0, 'a'], 1]);
  t.equal(context.ask(['read', [0, 'a']]), '1');
  context.evaluate('$scopes$[0].a++');
  t.equal(context.ask(['read', [0, 'a']]), '2');
});
