// Scoped commands, and the list navigator.
import t from 'tap';
import { flowRig, hears, press, say } from './rig.js';

const browsing = (options = '') =>
  `show(await call.browse(['ant', 'bee', 'cat'], { describe: (item) => item, intro: [], help: 'Move.', ${options} }));`;

t.test('repeat replays the question, not the apology, and is no failure', async (t) => {
  const steps = ['silence', say('repeat'), say('repeat'), say('say that again'), say('yes'), 'ended'];
  const { prompts } = await flowRig(t).run(`await call.ask(yesNo('Q?'));`, steps);
  t.same(prompts, ['Q?', "Sorry, I didn't hear anything.", 'Q?', 'Q?', 'Q?', 'Q?']);
});

t.test('the narrowest scope wins, and a scope ends with its body', async (t) => {
  const body = `const ask = () => call.ask(choice('Q?', ['done', 'hours']));
    await call.commands({ help: { run: () => show('outer help') }, news: { key: '7', run: () => show('news') }, hours: { run: () => show('never') } }, async () => {
      await call.commands({ help: { run: () => show('inner help') }, sport: { key: '7', run: () => show('sport') } }, ask);
      await ask();
    });`;
  const steps = [say('help'), say('news'), press('7'), press('1'), press('*'), press('7'), press('2'), 'ended'];
  const { logs } = await flowRig(t).run(body, steps);
  t.same(
    logs.map((one) => JSON.parse(one)),
    ['inner help', 'news', 'sport', 'outer help', 'news'],
  );
});

t.test('a command without run unwinds to its own scope', async (t) => {
  const body = `show(await call.commands({ 'main menu': { phrases: ['start again'] } }, async () => {
      try { await call.commands({ back: {} }, () => call.form({ n: number('N?') })); } finally { show('tidied'); }
    }));`;
  t.same((await flowRig(t).run(body, [say('start again'), 'ended'])).logs, ['"tidied"', '"main menu"']);
});

t.test('a command may ask its own questions', async (t) => {
  const body = `show(await call.commands({ quit: { run: async () => show(await call.ask(yesNo('Sure?'))) } }, () => call.ask(number('N?'))));`;
  const { prompts, logs } = await flowRig(t).run(body, [say('quit'), say('no'), say('two'), 'ended']);
  t.same(
    [prompts, logs],
    [
      ['N?', 'Sure?', 'N?'],
      ['false', '2'],
    ],
  );
});

t.test('the agent is a word or a 0 away, and a 0 may still start an answer', async (t) => {
  const { run } = flowRig(t);
  const body = `call.configure({ agent: async (reason) => show(reason) }); show(await call.ask(zipCode('ZIP?')));`;
  for (const step of [say('operator'), press('0')]) t.same((await run(body, [step, 'ended'])).logs, ['"asked"']);
  t.same((await run(body, [press('02139'), 'ended'])).logs, ['"02139"']);
});

t.test('the navigator moves by words and by keys', async (t) => {
  const { run } = flowRig(t);
  const words = ['previous', 'next', 'next', 'next', 'previous', 'first', 'next', 'select'].map((one) => say(one));
  for (const steps of [words, [...'32223421'].map(press)]) {
    const { prompts, logs } = await run(browsing(), [...steps, 'ended']);
    t.equal(
      prompts.join('|'),
      'ant|This is the start of the list.|ant|bee|cat|That is the end of the list. Move.|cat|bee|ant|bee',
    );
    t.same(logs, ['"bee"']);
  }
  t.same((await run(browsing(), [say('cancel'), 'ended'])).logs, ['nothing']);
  t.same((await run(`show(await call.browse([], { describe: String }));`, ['ended'])).logs, ['nothing']);
});

t.test('silence means next only if asked for, and not for ever', async (t) => {
  const { run } = flowRig(t);
  const drifting = browsing('silenceMeansNext: true');
  t.same((await run(drifting, ['silence', 'silence', say('select'), 'ended'])).logs, ['"cat"']);
  t.same((await run(browsing(), ['silence', say('select'), 'ended'])).logs, ['"ant"']);
  await t.resolves(run(drifting, [...Array(6).fill('silence'), hears('Goodbye'), 'ended']));
});

t.test("the navigator's own commands get the item, and an item can be named", async (t) => {
  const body = browsing(
    `start: 1, label: (item) => item, commands: { details: { run: (item) => show('about ' + item) } }`,
  );
  t.same((await flowRig(t).run(body, [say('details'), say('cat'), 'ended'])).logs, ['"about bee"', '"cat"']);
});

t.test("a key is a command's where it is no valid answer, and a flow can go to the agent itself", async (t) => {
  const { run } = flowRig(t);
  const agent = `call.configure({ agent: async (reason) => show(reason) });`;
  const asking = (min) => `${agent} show(await call.ask(number('N?', { min: ${min} })));`;
  t.same((await run(asking(1), [press('0'), 'ended'])).logs, ['"asked"']);
  t.same((await run(asking(0), [press('0'), 'ended'])).logs, ['0']);
  t.same((await run(`${agent} await call.toAgent(); show('never');`, ['ended'])).logs, ['"asked"']);
});

t.test('a # that follows a key out of habit does not cut off the reply', async (t) => {
  const { run } = flowRig(t);
  const body = `await call.menu('Which?', ['tea']); await call.say('Sold out.'); await call.ask(yesNo('More?', { keysPrompt: 'More?' }));`;
  const after = async (...steps) => (await run(body, [...steps, press('1'), 'ended'])).prompts.slice(1);
  t.same(await after(press('1#')), ['Sold out.', 'More?']);
  t.same(await after(press('1'), press('#')), ['Sold out.', 'More?', 'More?'], 'after the question, it is "repeat"');
});
