// The ready-made questions, their prompts and their failures.
import t from 'tap';
import { flowRig, hears, press, say } from './rig.js';

const COLOURS = `#ABNF 1.0;\nlanguage en-US; root $c; tag-format <semantics/1.0>; $c = red {out.hue=0} | green {out.hue=120};`;

t.test('each question is answered by speech, and by keys alone', async (t) => {
  const { run } = flowRig(t, { 'colours.gram': COLOURS });
  for (const [question, words, keys, value, hint] of [
    [`yesNo('Q?')`, 'nope', '2', false, 'Press 1 for yes, or 2 for no.'],
    [`digits('Q?', { length: 3 })`, 'oh four seven', '047', '047', 'Enter 3 digits.'],
    [`number('Q?')`, 'forty two', '042#', 42, 'Enter the number, then press pound.'],
    [`number('Q?', { decimals: true })`, 'one point five', '1*5#', 1.5, /star for the point/],
    [`money('Q?')`, 'five dollars and six cents', '5*06', 5.06, /amount/],
    [`date('Q?')`, 'march fifth twenty twenty seven', '20270305', '2027-03-05', /year/],
    [`phone('Q?')`, 'five five five oh one hundred', '5550100#', '5550100', /pound/],
    [`zipCode('Q?')`, 'oh two one three nine', '02139', '02139', 'Enter 5 digits.'],
    [
      `choice('Q?', [{ n: 'ham' }, { n: 'New York' }], { label: (one) => one.n })`,
      'new york',
      '2',
      { n: 'New York' },
      'For ham, press 1. For New York, press 2.',
    ],
    [`choice('Q?', [...'abcdefghijkl'])`, 'l', '12', 'l', /For l, press 12/],
    [`grammar('Q?', { voice: 'colours.gram', keys: '1 {out.hue=120}' })`, 'green', '1', { hue: 120 }, /^Q\?$/],
  ]) {
    const body = `show(await call.ask(${question})); call.keysOnly = true; show(await call.ask(${question}));`;
    const { logs, prompts } = await run(body, [say(words), press(keys), 'ended']);
    t.same(
      logs.map((one) => JSON.parse(one)),
      [value, value],
      question,
    );
    t.equal(prompts[0], 'Q?');
    t.match(prompts[1], hint);
  }
});

t.test('an answer that cannot be is refused with its reason', async (t) => {
  const { run } = flowRig(t);
  for (const [question, bad, good, objection] of [
    [`number('Q?', { min: 1, max: 8 })`, '9#', '8#', 'It must be from 1 to 8'],
    [`money('Q?', { min: 5 })`, '4*99', '5#', 'It must be at least 5'],
    [`date('Q?')`, '20270229', '20280229', 'not valid'],
    [`phone('Q?')`, '555#', '5550100*12#', 'not valid'],
    [`cardNumber('Q?')`, '4111111111111112#', '378282246310005#', 'not valid'],
    [`cardExpiry('Q?')`, '0120', '1299', 'not valid'],
    [`cardExpiry('Q?')`, '1399', '0199', 'not valid'],
    [`digits('Q?', { validate: async (pin) => (pin === '7' ? undefined : 'Wrong.') })`, '6#', '7#', 'Wrong'],
  ]) {
    const steps = [press(bad), hears(objection), press(good), hears('Taken'), 'ended'];
    await t.resolves(run(`await call.ask(${question}); await call.say('Taken.');`, steps), question);
  }
});

t.test('prompts escalate on silence, no match and help', async (t) => {
  const options = `{ attempts: 5, noInput: (n) => 'Quiet ' + n, noMatch: (n) => 'What ' + n, help: (n) => 'Help ' + n, retryPrompt: (n) => 'Again ' + n }`;
  const { prompts } = await flowRig(t).run(`await call.ask(grammar('Q?', { voice: 'red', ...${options} }));`, [
    ...[say('help'), 'silence', say('blue'), 'silence', say('help'), say('red'), 'ended'],
  ]);
  t.equal(prompts.join('|'), 'Q?|Help 1|Q?|Quiet 1|Again 1|What 1|Again 2|Quiet 2|Again 3|Help 2|Again 3');
});

t.test('three failures in a row go to the agent, and an answer starts the count again', async (t) => {
  const { run } = flowRig(t);
  const body = `call.configure({ agent: '5550199' }); await call.ask(yesNo('A?')); await call.ask(yesNo('B?'));`;
  const steps = ['silence', 'silence', say('yes'), 'silence', say('blue'), say('yes', 0.2)];
  const { prompts } = await run(body, [...steps, { transfer: '5550199' }]);
  t.same(prompts.slice(-3), [
    "Sorry, I didn't understand.",
    'B? Press 1 for yes, or 2 for no.',
    'Please hold while I put you through to an agent.',
  ]);
  const thrice = ['silence', 'silence', 'silence'];
  await t.resolves(
    run(`await call.ask(yesNo('A?'));`, [...thrice, hears('cannot help you'), 'ended']),
    'with no agent',
  );
  const caught = await run(`await call.ask(yesNo('A?')).catch((e) => show([e instanceof NoAnswer, e.reason]));`, [
    ...thrice,
    'ended',
  ]);
  t.same(caught.logs, ['[true,"noinput"]']);
});

t.test('a key switches to keys-only mode, unless that is turned off', async (t) => {
  const { run } = flowRig(t);
  const body = `await call.ask(yesNo('A?')); show(await call.ask(yesNo('Say it.', { keysPrompt: 'Key it.' })));`;
  t.same((await run(body, [press('1'), press('2'), 'ended'])).prompts, ['A?', 'Key it.']);
  const mixed = await run(`call.configure({ keysOnlyAfterKey: false }); ${body}`, [press('1'), say('no'), 'ended']);
  t.same(mixed.prompts, ['A?', 'Say it.']);
});

t.test('a # after an entry of a fixed length does not reach the next question', async (t) => {
  const body = `await call.ask(zipCode('A?')); await call.say('Thanks.'); show(await call.ask(yesNo('B?')));`;
  const { logs } = await flowRig(t).run(body, [press('02139#'), hears('Thanks'), press('1'), 'ended']);
  t.same(logs, ['true']);
});

t.test('a menu numbers its options around those that have keys', async (t) => {
  const body = `for (;;) show(await call.menu('Pick.', { sales: {}, support: { key: '1', phrases: ['help desk'] }, hours: { key: '#' } }));`;
  const { logs, prompts } = await flowRig(t).run(body, [say('help desk'), press('2'), press('#'), hears('Pick')]);
  t.same(logs, ['"support"', '"sales"', '"hours"']);
  t.equal(prompts[0], 'Pick. Say sales, or press 2. Say support, or press 1. Say hours, or press pound.');
  t.equal(prompts[2], 'Pick. For sales, press 2. For support, press 1. For hours, press pound.');
});

t.test('the wording can be replaced', async (t) => {
  const body = `call.configure({ wording: { noInput: 'Hallo?', phrases: { yes: ['ja'], repeat: ['nochmal'] } } }); show(await call.ask(yesNo('Gut?')));`;
  const { prompts, logs } = await flowRig(t).run(body, ['silence', say('nochmal'), say('ja'), 'ended']);
  t.same([prompts, logs], [['Gut?', 'Hallo?', 'Gut?', 'Gut?'], ['true']]);
});

t.test('secrets stay out of the transcript, also when they are read back, corrected or logged', async (t) => {
  const body = `show(await call.ask(cardNumber('Card?', { confirm: 'explicit', readBack: (card) => ['the one ending', sayAs('digits', card.slice(-4))] })));
    show((await call.ask(cardExpiry('Until?', { confirm: 'explicit' }))).year > 2090);`;
  const steps = [
    say('4111111111111111'),
    say('no I said 4012888888881881'),
    say('yes'),
    press('0798'),
    press('1'),
    'ended',
  ];
  const { transcript, logs, lines } = await flowRig(t).run(body, steps);
  t.notMatch(lines.join('\n'), /1111|1881|0798/, transcript);
  t.same(logs, ['"***"', 'true']);
});

t.test('a choice can be read out to a caller who speaks', async (t) => {
  const { prompts } = await flowRig(t).run(`await call.ask(choice('Q?', ['ham'], { readOut: true }));`, [say('ham')]);
  t.same(prompts, ['Q? Say ham, or press 1.']);
});

t.test('a run of wrong keys is one failure, and its apology is heard', async (t) => {
  const { prompts, logs } = await flowRig(t).run(`show(await call.menu('Which?', ['tea', 'milk']));`, [
    press('55551'),
    press('2'),
    'ended',
  ]);
  t.same(prompts.slice(1), ["Sorry, I didn't understand.", 'Which? For tea, press 1. For milk, press 2.']);
  t.same(logs, ['"milk"']);
});

t.test('an ampersand in a label is said as "and"', async (t) => {
  const body = `show(await call.menu('Which?', ['soup', 'Mac & cheese']));`;
  t.same((await flowRig(t).run(body, [say('mac and cheese'), 'ended'])).logs, ['"Mac & cheese"']);
});
