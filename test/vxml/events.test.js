import t from 'tap';
import { callFiles, vxml } from '../support/simulated-call.js';

const APOLOGY = 'Sorry, something has gone wrong. Goodbye.';
const callVxml = (t, body) => callFiles(t, { 'app.vxml': vxml(body) });

t.test('a catch speaks in place of the prompt, unless it reprompts', async (t) => {
  const call = await callVxml(
    t,
    `
    <form><field name="x" type="digits">
      <prompt>Ask</prompt>
      <noinput>Hello?</noinput>
      <noinput count="2">Still there?<reprompt/></noinput>
      <noinput count="3">Bye<exit/></noinput>
    </field></form>`,
  );
  t.same(await call.ended(), ['Ask', 'Hello?', 'Still there?', 'Ask', 'Bye']);
});

t.test('with no catch, a wrong key gets an apology and the prompt again', async (t) => {
  const call = await callVxml(t, '<menu><prompt>Ask</prompt><choice dtmf="1" event="exit"/></menu>');
  await call.after('Ask');
  call.press('9');
  await call.after('Ask');
  call.press('1');
  t.same(await call.ended(), ['Ask', 'Sorry, I did not understand.', 'Ask']);
});

t.test('the innermost catch whose name, condition and count fit is chosen', async (t) => {
  const call = await callVxml(
    t,
    `
    <catch event="my"><log>document <value expr="_event"/></log></catch>
    <catch><log>any <value expr="_event"/></log></catch>
    <form>
      <catch event="my.own other" cond="_ready"><log>form <value expr="_event + _message"/></log></catch>
      <var name="_ready" expr="false"/>
      <block><throw event="my.own.event"/></block>
      <block><assign name="_ready" expr="true"/><throw eventexpr="'my.own.event'" messageexpr="1 + 1"/></block>
      <block><throw event="my.owner"/></block>
      <block><throw event="mystery"/></block>
    </form>`,
  );
  await call.ended();
  t.same(call.written(), ['document my.own.event', 'form my.own.event2', 'document my.owner', 'any mystery']);
});

t.test('a message is the very value that was thrown, and a condition sees it', async (t) => {
  const call = await callVxml(
    t,
    `<script>var odd = Object.create(null); odd.self = odd</script>
    <catch cond="_event == 'odd'"><log expr="_message === odd"/></catch>
    <catch cond="_message instanceof Error"><log expr="_message.message"/></catch>
    <form>
      <block><throw event="odd" messageexpr="odd"/></block>
      <subdialog name="s" src="#sub" cond="!odd.called"><param name="caller" expr="odd"/></subdialog>
    </form>
    <form id="sub"><var name="caller"/>
      <block><assign name="caller.called" expr="true"/><return event="failed" messageexpr="new Error('boom')"/></block>
    </form>`,
  );
  await call.ended();
  t.same(call.written(), ['true', 'boom']);
});

t.test('a catch whose condition fails leaves that error to the others', async (t) => {
  const call = await callVxml(
    t,
    '<catch cond="nope"/><error><log expr="_message"/></error><form><block><throw event="x"/></block></form>',
  );
  await call.ended();
  t.same(call.written(), ["ReferenceError: 'nope' is not defined"]);
});

t.test('each kind of fault raises its event', async (t) => {
  const call = await callVxml(
    t,
    `
    <catch><log expr="_event"/><assign name="done" expr="true"/></catch>
    <var name="done"/>
    <form>
      <block><assign name="undeclared" expr="1"/></block>
      <block><value expr="1 +"/></block>
      <block><script>throw new Error('x')</script></block>
      <block><goto next="missing.vxml"/></block>
      <block><goto next="#nowhere"/></block>
      <block><goto nextitem="nothing"/></block>
      <block><vendor:magic/></block>
      <block><assign name="done" expr="false"/></block>
      <field name="a" type="colour" cond="!done"/>
      <block><assign name="a" expr="0"/><assign name="done" expr="false"/></block>
      <field name="b" type="digits" cond="!done">unspeakable</field>
    </form>`,
  );
  await call.ended();
  t.same(call.written(), [
    ...Array(3).fill('error.semantic'),
    ...Array(3).fill('error.badfetch'),
    'error.unsupported.vendor:magic',
    'error.unsupported.builtin',
    'error.noresource',
  ]);
});

t.test('an uncaught error is logged with its place, and ends the call with an apology', async (t) => {
  const call = await callVxml(t, '<form>\n  <block>Hello<log expr="nope"/></block></form>');
  t.same(await call.ended(), ['Hello', APOLOGY]);
  t.match(call.problems(), [/app\.vxml:3:15: error\.semantic: ReferenceError: 'nope' is not defined$/]);
});

t.test('after a hang-up the dialog may still run, but not listen', async (t) => {
  const call = await callVxml(
    t,
    `
    <form>
      <catch event="connection.disconnect.hangup"><log>hung up</log>Unheard</catch>
      <field name="x" type="digits">Ask</field>
      <block><log>never</log></block>
    </form>`,
  );
  await call.hearing('Ask');
  call.hangup();
  t.same(await call.ended(), ['Ask—']);
  t.same([call.written(), call.problems()], [['hung up'], []]);
});

t.test('disconnect plays what is queued, hangs up and raises the event', async (t) => {
  const call = await callVxml(
    t,
    `
    <catch event="connection.disconnect"><log expr="_event"/></catch>
    <form><block>Bye<disconnect/><log>never</log></block></form>`,
  );
  t.same(await call.ended(), ['Bye']);
  t.same(call.written(), ['connection.disconnect.hangup']);
});

const RUNAWAYS = {
  'goes round without listening': ['<form id="a"><block><goto next="#a"/></block></form>', /1000 steps/],
  'throws from its own catch': [
    '<catch><throw event="x"/></catch><form><block><throw event="x"/></block></form>',
    /1000 steps/,
  ],
  'asks with no prompt and no timeout': [
    '<form><property name="timeout" value="0s"/><field name="x"><option dtmf="1"/></field></form>',
    /1000 steps/,
  ],
  'queues prompts without end': [
    '<form id="a"><block><prompt>a</prompt><prompt>b</prompt><prompt>c</prompt><goto next="#a"/></block></form>',
    /1000 prompt parts/,
  ],
  'loops in a script': [
    '<catch/><form><block><script>for (;;) try { for (;;); } catch {}</script></block></form>',
    /ran too long/,
  ],
};

for (const [what, [body, message]] of Object.entries(RUNAWAYS)) {
  t.test(`a dialog that ${what} is stopped`, async (t) => {
    const call = await callVxml(t, body);
    t.same(await call.ended(), [APOLOGY]);
    t.match(call.problems(), [message]);
  });
}

t.test("an event in the form's filled passes the field's catches by", async (t) => {
  const call = await callVxml(
    t,
    `<form>
      <field name="x" type="digits?length=1">Ask<catch event="oops">Field</catch></field>
      <filled><throw event="oops"/></filled>
      <catch event="oops">Form</catch>
    </form>`,
  );
  await call.after('Ask');
  call.press('1');
  t.same(await call.ended(), ['Ask', 'Form']);
});

t.test('a catch that picks an item while the form starts leaves no variable undeclared', async (t) => {
  const call = await callVxml(
    t,
    `<form>
      <var name="a" expr="missing"/><var name="b" expr="'declared'"/>
      <error><goto nextitem="second"/></error>
      <block>First</block><block name="second"><value expr="b"/><exit/></block>
    </form>`,
  );
  t.same(await call.ended(), ['declared']);
});

for (const [when, fault] of [
  ['starts', '<var name="a" expr="missing"/>'],
  ['selects an item', '<block cond="missing"/>'],
]) {
  t.test(`a fault as a form ${when} ends it, if the catch leads nowhere`, async (t) => {
    const call = await callVxml(t, `<form><error>Caught</error>${fault}<block>Never</block></form>`);
    t.same(await call.ended(), ['Caught']);
  });
}

t.test('an item that a catch picks has its prompts only after a reprompt', async (t) => {
  const field = (name, action) =>
    `<field name="${name}" type="boolean">Ask ${name}<noinput>${action}</noinput></field>`;
  const call = await callVxml(
    t,
    `<form><property name="timeout" value="200ms"/>${field('a', 'Try b<goto nextitem="b"/>')}
      ${field('b', '<reprompt/><goto nextitem="c"/>')}${field('c', '<exit/>')}</form>`,
  );
  t.same(await call.ended(), ['Ask a', 'Try b', 'Ask c']);
});

t.test("the platform's apology obeys the bargein property", async (t) => {
  const call = await callVxml(
    t,
    '<menu><property name="bargein" value="false"/>Ask<choice dtmf="1" event="exit"/></menu>',
  );
  await call.after('Ask');
  call.press('9');
  await call.hearing('Sorry, I did not understand.');
  call.press('1');
  await call.after('Ask');
  call.press('1');
  t.same(await call.ended(), ['Ask', 'Sorry, I did not understand.', 'Ask']);
});

t.test("a menu with the document's scope is heard in other forms", async (t) => {
  const call = await callVxml(
    t,
    `<form><field name="x" type="digits">Ask</field></form>
     <menu scope="document"><choice dtmf="*" next="#help"/></menu>
     <form id="help"><block>Help</block></form>`,
  );
  await call.after('Ask');
  call.press('*');
  t.same(await call.ended(), ['Ask', 'Help']);
});
