import t from 'tap';
import { UTTERANCE } from '../support/level-voice.js';
import { callFiles, vxml } from '../support/simulated-call.js';

const callVxml = (t, body) => callFiles(t, { 'app.vxml': vxml(body) });

t.test('a form visits its items in order, and reads back what was entered', async (t) => {
  const call = await callVxml(
    t,
    `
    <form>
      <block>Welcome</block>
      <field name="account" type="digits?length=3"><prompt>Account</prompt></field>
      <field name="skipped" type="digits" cond="account != '123'"><prompt>Never</prompt></field>
      <field name="known" type="digits" expr="'7'"><prompt>Never</prompt></field>
      <field name="sure" type="boolean">Sure</field>
      <block>
        <prompt>Got <say-as interpret-as="digits"><value expr="account"/></say-as>, <value expr="sure"/></prompt>
      </block>
    </form>`,
  );
  await call.after('Account');
  call.press('123');
  await call.hearing('Sure');
  call.press('1');
  t.same(await call.ended(), ['Welcome', 'Account', 'Sure—', 'Got 1 2 3, true']);
  t.equal(call.leg.ended, 'local');
});

t.test('a menu numbers and lists its choices, and follows the one that is pressed', async (t) => {
  const call = await callVxml(
    t,
    `
    <menu dtmf="true">
      <prompt><enumerate><value expr="_prompt"/> is <value expr="_dtmf"/>.</enumerate></prompt>
      <choice next="#sales">Sales</choice>
      <choice dtmf="0" event="operator" message="asked">Operator</choice>
      <choice expr="'#' + 'support'">Support</choice>
      <catch event="operator">No operator: <value expr="_message"/></catch>
    </menu>
    <form id="sales"><block>Sales here</block></form>
    <form id="support"><block>Support here</block></form>`,
  );
  const menu = 'Sales is 1. Operator is 0. Support is 2.';
  await call.after(menu);
  call.press('0');
  await call.after('No operator: asked');
  call.press('2');
  t.same(await call.ended(), [menu, 'No operator: asked', 'Support here']);
});

t.test('prompts taper by count and condition', async (t) => {
  const call = await callVxml(
    t,
    `
    <form>
      <field name="x" type="digits">
        <prompt>First</prompt>
        <prompt cond="false">Never</prompt>
        <prompt count="3">Third</prompt>
        <prompt count="3">Too</prompt>
        <noinput count="4"><exit/></noinput>
      </field>
    </form>`,
  );
  t.same(await call.ended(), ['First', 'First', 'Third', 'Too', 'Third', 'Too']);
});

t.test('filled runs in document order, for any or for all of its items', async (t) => {
  const call = await callVxml(
    t,
    `
    <form>
      <filled mode="any"><log>any</log></filled>
      <field name="a" type="digits?length=1"><filled><log>a is <value expr="a"/> by <value expr="a$.inputmode"/></log></filled></field>
      <field name="b"><option dtmf="1" value="red"/><option dtmf="2">green</option></field>
      <filled><log expr="[a, b, application.lastresult$.utterance]"/></filled>
    </form>`,
  );
  await call.clock.advance(100);
  call.press('52');
  await call.ended();
  t.same(call.written(), ['any', 'a is 5 by dtmf', 'any', '5,green,2']);
});

t.test('clear asks again from the first prompt, and goto nextitem jumps the order', async (t) => {
  const call = await callVxml(
    t,
    `
    <form>
      <block><goto nextitem="pin"/></block>
      <block name="intro">Intro</block>
      <field name="pin" type="digits?length=1">
        <prompt>Pin</prompt><prompt count="2">Again</prompt>
        <filled><if cond="pin == 1">Low<clear namelist="pin"/><elseif cond="pin == 2"/>Right<else/>High</if></filled>
      </field>
    </form>`,
  );
  await call.after('Pin');
  call.press('1');
  await call.after('Pin');
  call.press('2');
  t.same(await call.ended(), ['Pin', 'Low', 'Intro', 'Pin', 'Right']);
});

t.test('clear leaves an item alone if a narrower variable has its name', async (t) => {
  const call = await callVxml(
    t,
    `<form><field name="x" type="digits" expr="5"/>
      <block><var name="x" expr="1"/><clear namelist="x"/><log expr="[typeof x, dialog.x]"/></block></form>`,
  );
  await call.ended();
  t.same(call.written(), ['undefined,5']);
});

t.test('properties and prompt attributes set timeouts, the terminator and barge-in', async (t) => {
  const call = await callVxml(
    t,
    `
    <property name="timeout" value="20s"/>
    <property name="bargein" value="false"/>
    <form>
      <property name="termchar" value="*"/>
      <field name="a" type="digits"><prompt timeout="1s">Quick</prompt><noinput><assign name="a" expr="0"/><reprompt/></noinput></field>
      <field name="b" type="digits"><prompt>Slow</prompt><filled><log expr="b"/></filled></field>
    </form>`,
  );
  await call.hearing('Quick');
  const start = call.clock.now();
  await call.hearing('Slow');
  t.equal(Math.round((call.clock.now() - start) / 100) * 100, UTTERANCE + 1000);
  call.press('9');
  await call.clock.advance(19_000);
  call.press('42*');
  t.same(await call.ended(), ['Quick', 'Slow']);
  t.same(call.written(), ['42']);
});

t.test('a link is active in every field but a modal one', async (t) => {
  const call = await callVxml(
    t,
    `
    <link dtmf="*" next="#out"/>
    <form>
      <field name="a" type="digits" modal="true"><nomatch><log>modal</log><assign name="a" expr="0"/></nomatch></field>
      <field name="b" type="digits"/>
    </form>
    <form id="out"><block><log>linked</log></block></form>`,
  );
  await call.clock.advance(100);
  call.press('**');
  await call.ended();
  t.same(call.written(), ['modal', 'linked']);
});

t.test('variables live in their scopes, and scripts leave theirs behind', async (t) => {
  const call = await callFiles(t, {
    'app.vxml': vxml(`
      <var name="x" expr="'document'"/>
      <script src="lib.js"/>
      <form>
        <var name="x" expr="'dialog'"/>
        <block>
          <var name="x" expr="'block'"/>
          <log expr="[x, dialog.x, document.x, twice(base), session.connection.remote.uri]"/>
          <assign name="dialog.x" expr="'changed'"/>
        </block>
        <block><log expr="x"/><goto next="#second"/></block>
      </form>
      <form id="second"><block><log expr="x"/></block></form>`),
    'lib.js': 'const base = 21; function twice(n) { return 2 * n; }',
  });
  await call.ended();
  t.same(call.written(), ['block,dialog,document,42,sip:caller@phone.test', 'changed', 'document']);
});
