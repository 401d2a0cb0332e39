// Slots, thresholds, confirmation and correction.
import t from 'tap';
import { flowRig, hears, press, say } from './rig.js';

const ORDER = `#ABNF 1.0;\nlanguage en-US; root $order; tag-format <semantics/1.0>;
$order = [two {out.count=2} | ninety {out.count=90}] [large {out.size="large"} | small {out.size="small"}] pizzas;`;
const count = (options) => `show(await call.ask(number('How many?', ${options})));`;
const pizza = (size = '{}', options = '{}') =>
  `show(await call.form({ size: choice('Size?', ['small', 'large'], ${size}), count: number('Count?', { max: 9 }) }, ${options}));`;
const nBest = (...all) => ({ say: all.map((words, rank) => ({ words, confidence: 0.9 - rank / 10 })) });

t.test('confidence decides between rejecting, confirming and accepting', async (t) => {
  const { run } = flowRig(t);
  const body = count('{ rejectBelow: 0.3, confirmBelow: 0.7 }');
  t.same((await run(body, [say('three', 0.7), 'ended'])).prompts, ['How many?']);
  t.same((await run(body, [press('3#'), 'ended'])).prompts, ['How many?']);
  const { prompts, logs } = await run(body, [say('two', 0.29), say('three', 0.3), say('yes'), 'ended']);
  t.same(prompts, ['How many?', "Sorry, I didn't understand.", 'How many?', 'I heard 3. Is that right?']);
  t.same(logs, ['3']);
});

t.test('a value is corrected in place, whatever its grammar', async (t) => {
  const { run } = flowRig(t);
  for (const [question, wrong, right, value] of [
    [`number('Q?', { confirm: 'explicit' })`, 'two', 'three', '3'],
    [`choice('Q?', ['ham', 'spam'], { confirm: 'explicit' })`, 'ham', 'spam', '"spam"'],
    [`grammar('Q?', { voice: 'red {out=1} | green {out=1+1}', confirm: 'explicit' })`, 'red', 'green', '2'],
  ]) {
    const correction = nBest(`no I said ${wrong}`, `no I said ${right}`);
    const { logs } = await run(`show(await call.ask(${question}));`, [say(wrong), correction, say('yes'), 'ended']);
    t.same(logs, [value]);
  }
});

t.test('what was refused is skipped among the n best, but can still be keyed', async (t) => {
  const { run } = flowRig(t);
  const [body, both] = [count(`{ confirm: 'explicit' }`), nBest('fifteen', 'fifty')];
  const refused = [both, hears('heard 15'), say('no')];
  t.same((await run(body, [...refused, both, hears('heard 50'), say('yes'), 'ended'])).logs, ['50']);
  t.same((await run(body, [...refused, press('15#'), press('1'), 'ended'])).logs, ['15']);
});

t.test('a validator sees only the best reading', async (t) => {
  const body = count(`{ validate: (n) => { show('tried ' + n); return n === 3 ? undefined : 'No.'; } }`);
  const { logs } = await flowRig(t).run(body, [nBest('two', 'three'), hears('No')]);
  t.same(logs, ['"tried 2"']);
});

t.test('three denials go to the agent', async (t) => {
  const body = `call.configure({ agent: async (reason) => show(reason) }); ${count(`{ confirm: 'explicit' }`)}`;
  const steps = ['1#', '2', '2#', '2', '3#', '2'].map(press);
  t.same((await flowRig(t).run(body, [...steps, 'ended'])).logs, ['"failed"']);
});

t.test('silence accepts only where it is meant to', async (t) => {
  const { run } = flowRig(t);
  const steps = [say('two'), hears('If that is wrong, say no'), say('no'), say('three'), 'silence', 'ended'];
  for (const style of ['silence', 'implicit']) t.same((await run(count(`{ confirm: '${style}' }`), steps)).logs, ['3']);
  const explicit = await run(count(`{ confirm: 'explicit' }`), [say('two'), 'silence', hears('Is that right')]);
  t.same(explicit.logs, []);
});

t.test('an implicit confirmation rides on the next question', async (t) => {
  const { run } = flowRig(t);
  const body = pizza(`{ confirm: 'implicit' }`);
  const accepted = await run(body, [say('large'), say('two'), 'ended']);
  t.same([accepted.prompts, accepted.logs], [['Size?', 'Okay, large.', 'Count?'], ['{"size":"large","count":2}']]);
  for (const objection of [[say('no I said small')], [say('no'), hears('Size'), say('small')]]) {
    const { logs } = await run(body, [say('large'), ...objection, hears('Okay, small'), say('two'), 'ended']);
    t.same(logs, ['{"size":"small","count":2}']);
  }
  await t.resolves(
    run(body, [press('2'), hears('If that is wrong, press 2'), 'silence', hears('Count')]),
    'not by keys',
  );
  const beforeYesNo = `await call.form({ n: number('N?', { confirm: 'implicit' }), more: yesNo('More?') });`;
  await t.resolves(run(beforeYesNo, [say('two'), hears('say no'), 'silence', hears('More')]), 'nor where "no" answers');
});

t.test('one answer fills several slots, and the first that is open is asked next', async (t) => {
  const { run } = flowRig(t, { 'order.gram': ORDER });
  const body = pizza('{}', `{ opening: grammar('Order?', { voice: 'order.gram' }) }`);
  for (const [steps, asked] of [
    [[say('two large pizzas')], ['Order?']],
    [
      [say('large pizzas'), say('two')],
      ['Order?', 'Count?'],
    ],
    [
      [say('two pizzas'), say('large')],
      ['Order?', 'Size?'],
    ],
    [
      ['silence', say('two large pizzas')],
      ['Order?', 'Size?'],
    ],
    [
      [say('ninety large pizzas'), say('two')],
      ['Order?', 'It must be at most 9.', 'Count?'],
    ],
  ]) {
    const { prompts, logs } = await run(body, [...steps, 'ended']);
    t.same([prompts, logs], [asked, ['{"size":"large","count":2}']]);
  }
  const keyed = await run(`call.keysOnly = true; ${body}`, [press('2'), press('2#'), 'ended']);
  t.match(keyed.prompts[0], /^Size/);
});

t.test("what is given is not asked, until the form's validator reopens it", async (t) => {
  const validate = `({ size, count }) => (size === 'large' && count > 4 ? { reopen: ['size'], prompt: 'Too many.' } : undefined)`;
  const body = pizza('{}', `{ given: { size: 'large' }, validate: ${validate} }`);
  const { prompts, logs } = await flowRig(t).run(body, [say('five'), say('small'), 'ended']);
  t.same([prompts, logs], [['Count?', 'Too many.', 'Size?'], ['{"size":"small","count":5}']]);
});
