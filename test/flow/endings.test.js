// Hang-ups, exceptions, transfers, recordings and back ends.
import t from 'tap';
import { webServer } from '../support/web-server.js';
import { flow, flowRig, hears, press, say } from './rig.js';

const ccxml = (start) => `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><var name="shop" expr="'north'"/>
  <eventprocessor><transition event="connection.alerting"><accept/></transition>
  <transition event="connection.connected"><dialogstart ${start}/></transition>
  <transition event="dialog.exit"><log expr="JSON.stringify(event$.values)"/><exit/></transition>
  <transition event="error.*"><log expr="event$.name"/><exit/></transition></eventprocessor></ccxml>`;

t.test('CCXML gives a flow its parameters, and gets its result, also after a hang-up', async (t) => {
  const body = `try { await call.ask(yesNo('Q?')); } catch (error) { return { gone: error instanceof HangUp }; }
    return { shop: call.parameters.shop, from: call.caller, to: call.called, id: call.headers['x-id'] };`;
  const { dial } = flowRig(t, { 'app.ts': flow(body), 'app.ccxml': ccxml(`src="'app.ts'" parameters="shop"`) });
  const { logs } = await dial('app.ccxml', [say('yes'), 'ended'], { from: '+15550100', headers: { 'X-Id': '7' } });
  t.same(logs, ['{"shop":"north","from":"+15550100","to":"1000","id":"7"}']);
  t.same((await dial('app.ccxml', [hears('Q'), 'hangup', { logs: 'gone' }])).logs, ['{"gone":true}']);
});

t.test('a document from the network cannot start a flow, nor can a flow come from there', async (t) => {
  const { dial, folder } = flowRig(t, {
    'app.ts': `throw new Error('it ran')`,
    'app.ccxml': ccxml(`src="'http://127.0.0.1/app.ts'" type="'application/x-flow'"`),
  });
  const { origin } = await webServer(t, { '/app.ccxml': ccxml(`src="'file://${folder}/app.ts'"`) });
  t.match((await dial(`${origin}/app.ccxml`, ['ended'])).transcript, 'only a local document may start a flow');
  t.match((await dial('app.ccxml', ['ended'])).transcript, 'a flow is a local .ts');
});

t.test('a hang-up unwinds the function, which can still reach its back end', async (t) => {
  const body = `try { await call.ask(yesNo('Q?')); show('never'); }
    finally { show(call.signal.aborted); await call.fetch('http://shop.example/left', { fields: { n: 1 } }); }`;
  const steps = [hears('Q'), 'hangup', { request: 'http://shop.example/left', fields: { n: 1 } }];
  t.same((await flowRig(t).run(body, steps, { http: { 'http://shop.example/left': 'ok' } })).logs, ['true']);
});

t.test('a flow that swallows hang-ups is stopped', async (t) => {
  const { run } = flowRig(t);
  for (const work of [`call.ask(yesNo('Q?'))`, `call.say('Q')`, `call.record('Q')`]) {
    const steps = [hears('Q'), 'hangup', { logs: 'went on after the caller had gone' }];
    await t.resolves(run(`for (;;) try { await ${work}; } catch {}`, steps), work);
  }
});

t.test('an exception gets an apology, and is logged with its line', async (t) => {
  const { run } = flowRig(t);
  for (const [body, problem] of [
    [`const n: number = 1; throw new Error('boom');`, 'boom'],
    [`throw new Error('boom');`, 'boom'],
    [`await call.ask('Yes or no?');`, 'this is not a question'],
    [`await call.ask(grammar('Q?', { voice: 'red | (green' }));`, "of the grammar's text"],
    [`await call.say(undefined);`, 'a prompt is text'],
    [`await call.menu('Pick', { a: { key: '1' }, b: { key: '1' } });`, 'two options have the key 1'],
    [`await call.transfer('1', { headers: { Via: 'x' } });`, 'set by the gateway alone'],
  ]) {
    const steps = [hears(['First', 'something has gone wrong']), { logs: problem }, 'ended'];
    const { transcript } = await run(`await call.say('First.');\n${body}`, steps);
    t.match(transcript, new RegExp(`flow\\d+\\.ts:4:\\d+: .*${problem}`));
  }
});

t.test('what is not awaited is still said, in order', async (t) => {
  const { run } = flowRig(t);
  const { prompts } = await run(`call.say('One.'); call.say('Two.', { bargeIn: false }); call.say('<b>3</b> & 4');`, [
    'ended',
  ]);
  t.same(prompts, ['One.', 'Two.', '<b>3</b> & 4']);
  await t.resolves(run(`call.ask(yesNo('Q?')); await call.say('Bye.');`, ['ended']), 'a question is given up');
  const long = await run(`for (let n = 0; n < 120; n++) await call.say(Array(10).fill(pause(1))); show('done');`, [
    'ended',
  ]);
  t.same(long.logs, ['"done"'], 'more than the queue holds');
});

t.test('a transfer gives its outcome', async (t) => {
  const { run } = flowRig(t);
  for (const [type, outcome, expected] of [
    ['consultation', 'busy', 'busy'],
    ['bridge', 'noanswer', 'noanswer'],
    ['bridge', 'rejected', 'failed'],
    ['bridge', 'answered', 'completed'],
  ]) {
    const body = `show(await call.transfer('5550123', { type: '${type}', maxTime: 5000 })); await call.say('Back.');`;
    const { logs } = await run(body, [{ transfer: '5550123', outcome }, hears('Back'), 'ended']);
    t.same(logs, [`"${expected}"`]);
  }
});

t.test('the clock stands still during a real request, and call.fetch can be stubbed', async (t) => {
  const { run } = flowRig(t);
  const { origin } = await webServer(t, { '/slow': (response) => setTimeout(() => response.end('Ready'), 50) });
  const real = `await call.say('Wait.'); await call.say(await (await fetch('${origin}/slow')).text()); await call.ask(yesNo('Q?'));`;
  await t.resolves(run(real, [hears(['Wait', 'Ready']), press('1'), 'ended']));
  const stubbed = `show(await call.fetch('http://shop.example/cart', { json: { n: 1 } }));
    show(await call.fetch('http://shop.example/gone').catch(({ status }) => status));`;
  const http = {
    'http://shop.example/cart': { type: 'application/json', body: '{"total":2}' },
    'http://shop.example/gone': { status: 404 },
  };
  const { logs } = await run(stubbed, [{ request: 'http://shop.example/cart', method: 'POST' }, 'ended'], { http });
  t.same(logs, ['{"total":2}', '404']);
});

t.test('a caller whose agent does not take the call is told so', async (t) => {
  const { run } = flowRig(t);
  for (const outcome of ['busy', 'noanswer']) {
    const steps = [{ press: '0' }, { transfer: '5550199', outcome }, { hears: 'Goodbye' }, 'ended'];
    const { prompts } = await run(`call.configure({ agent: '5550199' }); await call.ask(yesNo('Q?'));`, steps);
    t.equal(prompts.at(-1), 'Sorry, I cannot help you just now. Goodbye.', outcome);
  }
});
