import { relative } from 'node:path';
import t from 'tap';
import { Report } from '../../dist/check/report.js';
import { Sources } from '../../dist/check/sources.js';
import { checkTargets } from '../../dist/check/targets.js';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { sines, wav } from '../support/audio.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const ccxml = (body) => `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
<eventprocessor><transition>\n${body}\n</transition></eventprocessor></ccxml>`;
const srgs = (body) => `#ABNF 1.0;\nlanguage en-US;\nroot $a;\npublic $a = ${body};`;

/** Writes the files, checks the first or those named, and gives the lines. */
async function check(t, files, { names = Object.keys(files).slice(0, 1), network = false } = {}) {
  const folder = t.testdir(files);
  const fetcher = new SystemFetcher(systemClock);
  t.teardown(() => fetcher.close());
  const lines = [];
  const report = new Report((line) => lines.push(line.replace(/^[^:]*\//, '')));
  const targets = names.map((name) => (URL.canParse(name) ? name : `${folder}/${name}`));
  await checkTargets(targets, new Sources(fetcher, { network }), report);
  return lines;
}

t.test('every fault of structure is listed, with a suggestion for a slip', async (t) => {
  const body = `<form>
<field nmae="a"><promt>b</promt>
<filled mode="any"><goto/></filled></field>
<block><audio/></block></form>`;
  t.same(await check(t, { 'a.vxml': vxml(body) }), [
    'a.vxml:3:1: warning: <field> has no attribute "nmae"; it is ignored; did you mean "name"?',
    'a.vxml:3:17: warning: <promt> is not VoiceXML; it is ignored; did you mean "prompt"?',
    'a.vxml:4:1: a <filled> within <field> cannot have "mode"',
    'a.vxml:4:20: <goto> needs one of: next, expr, nextitem, expritem',
    'a.vxml:5:8: <audio> needs one of: src, expr',
  ]);
});

t.test('a fault in a script is placed within the script', async (t) => {
  const body = `<script\n><![CDATA[\nvar a = 1;\n  var = 2;]]></script>
<script><![CDATA[a b]]></script>
<script src="lib.js"/>
<var name="c" expr="1 +"/><var name="d" expr="{ e: 1 };"/>
<form><block><assign name="f()+1" expr=""/></block></form>`;
  t.same(await check(t, { 'a.vxml': vxml(body), 'lib.js': 'let a;\r\nfunction (' }), [
    'a.vxml:5:7: SyntaxError: Unexpected token',
    'a.vxml:6:20: SyntaxError: Unexpected token',
    'a.vxml:8:1: expr="1 +": SyntaxError: Unexpected token',
    'a.vxml:9:14: expr="": the expression is empty',
    'a.vxml:9:14: name="f()+1": SyntaxError: Assigning to rvalue',
    'lib.js:2:10: SyntaxError: Unexpected token',
  ]);
});

t.test('a target that is not there is an error, unless a web server may make it', async (t) => {
  const body = `<form id="main"><block name="start">
<goto next="#mian"/>
<goto nextitem="strat"/>
<goto next="b.vxml#none"/><goto next="b.vxml#pay"/>
<goto expr="'gone.vxml'"/>
<submit next="order"/><goto next="menu.php"/><goto next="bad.vxml"/></block>
<subdialog src="b.vxml">
<param name="amonut" expr="1"/></subdialog></form>`;
  const files = {
    'a.vxml': vxml(body, 'application="root.vxml"'),
    'b.vxml': vxml('<form id="pay"><var name="amount"/></form>'),
    'bad.vxml': vxml('<var/>'),
  };
  t.same(await check(t, files), [
    'a.vxml:1:1: "root.vxml": there is no such file',
    'a.vxml:3:1: this document has no form or menu with the id "mian"; did you mean "main"?',
    'a.vxml:4:1: this form has no item named "strat"; did you mean "start"?',
    'a.vxml:5:1: b.vxml has no form or menu with the id "none"',
    'a.vxml:6:1: "gone.vxml": there is no such file',
    'a.vxml:7:1: warning: "order": there is no such file',
    'a.vxml:9:1: the subdialog has no <var> for the parameter "amonut"; did you mean "amount"?',
    'bad.vxml:2:1: <var> needs the attribute "name"',
  ]);
});

t.test('a form is unreachable only if no document, catch or grammar leads there', async (t) => {
  const files = {
    'a.vxml': vxml(
      `<menu><choice next="a.vxml#chosen">a</choice></menu>
<form id="chosen"/><form id="entered"/><form id="caught"/><form id="heard" scope="document"/>
<form id="island"><block><goto next="#beyond"/></block></form>
<form id="beyond"/>`,
      'application="root.vxml"',
    ),
    'root.vxml': vxml('<error><goto next="#caught"/></error><link dtmf="0" next="a.vxml#entered"/>'),
    'computed.vxml': vxml('<form><block><goto expr="next"/></block></form><form id="any"/>\n<form/>'),
  };
  t.same(await check(t, files, { names: Object.keys(files) }), [
    'a.vxml:4:1: warning: nothing that was checked leads to "island"',
    'a.vxml:5:1: warning: nothing that was checked leads to "beyond"',
    'computed.vxml:3:1: warning: nothing can lead to this dialog, as it has no id',
  ]);
});

t.test('grammars are compiled, whether inline, referred to or built in', async (t) => {
  const body = `<form><field type="digit">
<grammar root="a"><rule id="a"><ruleref uri="#b"/></rule></grammar>
<grammar src="good.gram#b"/><grammar src="good.gram"/><grammar src="bad.gram"/>
<grammar src="builtin:dtmf/boolen"/></field>
<field type="digits?length=x"/></form>`;
  const lines = await check(t, { 'a.vxml': vxml(body), 'good.gram': srgs('yes'), 'bad.gram': srgs('(yes') });
  t.same(lines, [
    'a.vxml:2:7: "digit" is not a built-in type; did you mean "digits"?',
    'a.vxml:3:32: the rule "b" is not defined',
    'a.vxml:4:1: "good.gram": it has no rule "b"',
    'a.vxml:5:1: warning: only a speech server can know the type "boolen"; did you mean "boolean"?',
    'a.vxml:6:1: length must be a whole number, not "x"',
    'bad.gram:4:17: expected ")", but found ";"',
  ]);
});

t.test('a file within a message is named as a path', async (t) => {
  const [line] = await check(t, { 'a.gram': srgs('$<b.gram#c>'), 'b.gram': srgs('yes') });
  t.equal(line, `a.gram:4:13: ${relative('', t.testdirName)}/b.gram has no rule "c"`);
});

t.test('audio that would not play is a warning', async (t) => {
  const body = `<form><block><prompt xml:base="sounds/"><audio src="good.wav"/></prompt>
<audio src="good.wav"/>
<audio src="page.wav"/></block></form>`;
  const files = { 'a.vxml': vxml(body), sounds: { 'good.wav': wav(sines([440], 20)) }, 'page.wav': 'OggS' };
  t.match(await check(t, files), [
    'a.vxml:3:1: warning: "good.wav": there is no such file',
    'a.vxml:4:1: warning: "page.wav": Ogg',
  ]);
});

t.test("a prompt library's properties, attributes and URLs are no fault", async (t) => {
  const body = `<property name="tipring.promptcategories" value="shop"/><property name="tipring.prompttags" value=""/>
<form><block><prompt tipring:tags="warm"><sub alias="a" tipring:categories="b">c</sub></prompt>
<audio src="prompt:shop/chime"/></block></form>`;
  t.same(await check(t, { 'a.vxml': vxml(body, 'xmlns:tipring="urn:tipring"') }), []);
});

t.test('times and properties are read', async (t) => {
  const body = `<property name="timeout" value="5"/>
<property name="confidencelevel" value="50"/>
<property name="tipring.secrte" value="true"/><property name="com.example.speed" value="1"/>
<property name="inputmodes" value="speech"/>
<form><record maxtime="long"/></form>`;
  t.same(await check(t, { 'a.vxml': vxml(body) }), [
    'a.vxml:2:1: warning: timeout="5" has no unit, so it means 5ms',
    'a.vxml:3:1: confidencelevel="50" is not a number from 0 to 1',
    'a.vxml:4:1: warning: "tipring.secrte" is not a known property; did you mean "tipring.secret"?',
    'a.vxml:5:1: warning: inputmodes="speech" may only list: dtmf, voice',
    'a.vxml:6:7: maxtime="long" is not a time such as 3s or 500ms',
  ]);
});

t.test("CCXML's expressions, scripts and literal targets are checked", async (t) => {
  const body = `<log expr="call from"/><join/>
<dialogstart src="'b.vxml#none'"/><dialogstart src="'b.vxml'"/><dialogstart src="chosen"/>
<dialogstart src="'Hello'" type="'text/plain'"/><dialogstart src="'a.wav'" type="'audio/wav'"/>
<fetch next="'b.vxml'" timeout="'soon'"/>
<script src="lib.js"/><script>)</script>`;
  t.same(await check(t, { 'a.ccxml': ccxml(body), 'b.vxml': vxml('<form/>'), 'lib.js': '}' }), [
    'a.ccxml:3:1: expr="call from": SyntaxError: Unexpected token',
    'a.ccxml:3:24: <join> needs the attribute "id1"',
    'a.ccxml:3:24: <join> needs the attribute "id2"',
    'a.ccxml:4:1: "b.vxml": it has no form or menu with the id "none"',
    'a.ccxml:5:49: warning: "a.wav": there is no such file',
    'a.ccxml:6:1: timeout="soon" is not a time such as 3s or 500ms',
    'a.ccxml:7:31: SyntaxError: Unexpected token',
    'b.vxml:1:1: this is not CCXML: its root is <vxml>',
    'lib.js:1:1: SyntaxError: Unexpected token',
  ]);
});

t.test('a scenario is known by its name or its keys, and what it dials is checked', async (t) => {
  const files = {
    'slip.test.yaml': 'dail: a.vxml',
    'plain.yaml': 'dial: a.vxml\nsteps:\n  - hears: Hello\n  - pres: 1',
    'live.test.yaml': 'dial: sip:demo@127.0.0.1\nsteps: [ended]',
    'good.yaml': 'dial: a.vxml\nsteps: [ended]\nhttp: { account: <vxml/> }',
    'a.vxml': vxml('<form><block><goto next="account"/>\n<goto next="gone"/></block></form>'),
  };
  t.same(await check(t, files, { names: Object.keys(files).slice(0, -1) }), [
    'slip.test.yaml:1:1: "dail" is not known here; did you mean "dial"?',
    'plain.yaml:4:5: "pres" is not known here; did you mean "press"?',
    'a.vxml:3:1: "gone": there is no such file',
  ]);
});

t.test('the network', async (t) => {
  const { origin, requests } = await webServer(t, {});
  const files = {
    'a.vxml': `<!DOCTYPE vxml SYSTEM "${origin}/dtd">${vxml(
      `<script src="${origin}/script"/><data src="${origin}/data"/>
      <form><field><grammar src="${origin}/grammar"/><grammar src="a.gram"/><audio src="${origin}/audio"/>
      <grammar root="a"><rule id="a"><ruleref uri="${origin}/inline-rule"/></rule></grammar>
      <filled><goto next="${origin}/goto"/><submit next="${origin}/submit"/></filled></field></form>`,
      `application="${origin}/root"`,
    )}`,
    'a.gram': srgs(`$<${origin}/rule>`),
    'a.ccxml': ccxml(`<dialogstart src="'b.vxml'"/><fetch next="'${origin}/post'" method="'post'"/>`),
    'b.vxml': vxml('<form/>', `application="${origin}/dialog-root"`),
  };
  const names = ['a.vxml', 'a.gram', 'a.ccxml', `${origin}/argument`];

  await t.test('is not used unless that is allowed', async (t) => {
    t.same(await check(t, files, { names }), [`${origin}/argument: it is on the network, which only --fetch allows`]);
    t.same(requests, []);
  });

  await t.test('is asked for all that a check can read, and for nothing that sends data', async (t) => {
    t.match(await check(t, files, { names, network: true }), { length: 9 });
    t.same(
      [...new Set(requests.map(({ url }) => url.slice(1)))].sort(),
      'argument audio dialog-root goto grammar inline-rule root rule script'.split(' '),
    );
  });
});

t.test('a page is checked for what would go wrong on the phone', async (t) => {
  const page = `<p voicefile=gone.wav>Hello<script>x()</script>
<a href=gone.html accesskey=q>Gone</a><a href="#lost">Lost</a><a href="/served">Served</a>
<form><input type=email required>
<input pattern="(" grammar="url(gone.gram)"></form>`;
  t.match(await check(t, { 'a.html': page, 'good.html': '<form><INPUT name=a><button>Go' }, { names: ['.'] }), {
    length: 9,
    ...[
      /^a.html:1:1: warning: "gone.wav"/,
      'a.html:1:28: warning: scripts do not run',
      /^a.html:2:1: warning: the accesskey "q"/,
      /^a.html:2:1: warning: "gone.html"/,
      'a.html:2:39: warning: this page has nothing with the id "lost"',
      /^a.html:3:1: warning: this form has no submit button/,
      'a.html:3:7: warning: a field of type "email" cannot be keyed, so its form cannot be sent',
      /^a.html:4:1: "gone.gram"/,
      /^a.html:4:1: warning: this pattern is not valid/,
    ],
  });
});

t.test('flows are parsed and not run, and a stream is passed over', async (t) => {
  const flow = 'throw new Error("it ran");\nexport default async (call) => {};';
  const files = {
    'tipring.yaml': 'routes: {1: a.ts, 2: b.js, 3: bad.mts, 4: gone.mjs, 5: "wss://agent.test/", 6: c.ccxml}',
    'a.test.yaml': 'dial: b.js\nsteps: [ended]',
    'a.ts': flow.replace('call', 'call: Call'),
    'b.js': flow,
    'bad.mts': '\nconst a: = 1;',
    'c.ccxml': ccxml(`<dialogstart src="'b.js'"/><dialogstart src="'lost.ts'"/>\n<dialogstart src="'lost.html'"/>`),
  };
  t.match(await check(t, files, { names: ['tipring.yaml', 'a.test.yaml'] }), {
    length: 4,
    ...[/^bad.mts:2:10: Unexpected token/, /^gone.mjs: /, /^c.ccxml:3:28: "lost.ts"/, /^c.ccxml:4:1: "lost.html"/],
  });
});
