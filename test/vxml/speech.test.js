// Mixed initiative, the scopes of grammars, and what a result shows.
import t from 'tap';
import { abnf, converse, json, LOG_EVENT, log } from '../support/dialogs.js';
import { vxml } from '../support/simulated-call.js';

const ORDER = abnf(
  '[big {out.size = "big"}] [red {!{out.colour = {name: "red"};}!} | blue {!{out.colour = {name: "blue"};}!}] [please]',
);
const FIELDS = `<field name="size">Size?${abnf('small')}<filled>${log("'size ' + size")}</filled></field>
  <field name="shade" slot="colour.name">Colour?<filled>${log("'shade ' + shade")}</filled></field>`;

t.test('one answer fills several fields, and the rest are asked for', async (t) => {
  const form = `<form>${ORDER}<initial name="start">What?</initial>${FIELDS}<filled>${json('[start, size, shade, shade$.utterance]')}</filled></form>`;
  const call = await converse(t, form, ['red', 'big blue']);
  t.same(call.heard(), ['What?', 'Size?']);
  t.same(call.written(), ['shade red', 'size big', 'shade blue', '[true,"big","blue","big blue"]']);
});

t.test('a match of the form that fills nothing leaves the initial to ask again', async (t) => {
  const call = await converse(
    t,
    `<form>${ORDER}<initial>What?<prompt count="2">Again?</prompt></initial>${FIELDS}</form>`,
    ['please', 'big red'],
  );
  t.same(call.heard(), ['What?', 'Again?']);
});

t.test('a modal field hears only its own grammar', async (t) => {
  const form = `<link event="linked">${abnf('operator')}</link><form>${ORDER}<field name="size" modal="true">${abnf('small')}${LOG_EVENT}</field></form>`;
  for (const words of ['big', 'operator']) t.same((await converse(t, form, [words])).written(), ['nomatch']);
});

t.test('a field takes its slot from its own grammar’s object, or else the whole object', async (t) => {
  const field = (name) => `<field name="${name}">${ORDER}<filled>${json(name)}</filled></field>`;
  t.same((await converse(t, `<form>${field('size')}${field('other')}</form>`, ['big', 'big'])).written(), [
    '"big"',
    '{"size":"big"}',
  ]);
});

t.test('an event in a field’s filled is that field’s to catch, whichever item was asking', async (t) => {
  const form = `<form>${ORDER}<initial><catch>${log("'initial'")}<exit/></catch></initial>
    <field name="size"><filled><throw event="x"/></filled><catch>${log("'size'")}<exit/></catch></field></form>`;
  t.same((await converse(t, form, ['big'])).written(), ['size']);
});

t.test('the narrowest scope wins: field, form, document, root', async (t) => {
  const link = (name, words) => `<link event="${name}">${abnf(words)}</link>`;
  const files = { 'root.vxml': vxml(`${link('root', 'a | b | c | d')}<catch>${log('_event')}</catch>`) };
  const content = `${link('document', 'a | b | c')}<form>${link('form', 'a | b')}<field name="x">${abnf('a')}<filled>${log('x')}</filled></field></form>`;
  const call = await converse(t, content, ['d', 'c', 'b', 'a'], { files, attributes: 'application="root.vxml"' });
  t.same(call.written(), ['root', 'document', 'form', 'a']);
});

const WAITING = `<form id="wait"><field name="x" type="boolean">${LOG_EVENT}</field></form>`;

t.test('a form with document scope takes the caller there, with what they said', async (t) => {
  const call = await converse(t, `${WAITING}<form scope="document">${ORDER}${FIELDS}</form>`, ['red', 'small']);
  t.same(call.written(), ['shade red', 'size small']);
  t.same(
    (await converse(t, `${WAITING}<form>${ORDER}${FIELDS}</form>`, ['red'])).written(),
    ['nomatch'],
    'but not without it',
  );
});

t.test('a root’s form, menu and link are active in its leaves, and lead on from the root', async (t) => {
  const root = vxml(`<var name="kept" expr="0"/><link next="#linked"><grammar src="word.gram"/></link>
    <form>${ORDER.replace('<grammar', '<grammar scope="document"')}<field name="size"><filled>${log('size + kept')}</filled></field></form>
    <menu scope="document"><choice next="#linked">Sales</choice></menu><form id="linked"><block>${log("'linked' + kept")}</block></form>`);
  const options = {
    files: { sub: { 'root.vxml': root, 'word.gram': '#ABNF 1.0;\nlanguage en; root $a; $a = word;' } },
    attributes: 'application="sub/root.vxml"',
  };
  for (const [words, written] of [
    ['big', 'big1'],
    ['sales', 'linked1'],
    ['word', 'linked1'],
  ]) {
    t.same((await converse(t, `<script>application.kept = 1</script>${WAITING}`, [words], options)).written(), [
      written,
    ]);
  }
});

t.test('choices and options are said whole, or in part where they accept that', async (t) => {
  const menu = (accept) =>
    `${LOG_EVENT}<menu ${accept}><choice event="news">Stargazer astrophysics news</choice></menu>`;
  t.same((await converse(t, menu(''), ['astrophysics news'])).written(), ['nomatch']);
  t.same((await converse(t, menu('accept="approximate"'), ['astrophysics news'])).written(), ['news']);
  const field = `<form><field name="x"><option value="v">New York</option><filled>${log('x')}</filled></field></form>`;
  t.same((await converse(t, field, ['new york'])).written(), ['v']);
});

t.test('the n-best list holds those that are confident enough, up to maxnbest', async (t) => {
  const form = `<form><property name="maxnbest" value="2"/><field name="x">${abnf('austin | boston | houston')}
    <filled>${json('[x$, lastresult$.map((one) => [one.utterance, one.confidence]), lastresult$.inputmode]')}</filled></field></form>`;
  const readings = [
    ['boston', 0.9],
    ['nowhere', 0.8],
    ['austin', 0.6],
    ['houston', 0.55],
  ].map(([words, confidence]) => ({ words, confidence }));
  t.same(JSON.parse((await converse(t, form, [readings])).written()[0]), [
    { utterance: 'boston', inputmode: 'voice', confidence: 0.9, interpretation: 'boston' },
    [
      ['boston', 0.9],
      ['austin', 0.6],
    ],
    'voice',
  ]);
});

t.test('lastresult$ starts undefined, is set by a nomatch, and outlasts silence', async (t) => {
  const form = `<form><block>${log('typeof lastresult$')}</block><field name="x" type="boolean">
    <catch>${log("_event + ' ' + lastresult$.utterance")}</catch></field></form>`;
  t.same((await converse(t, form, ['perhaps', undefined, 'yes'])).written(), [
    'undefined',
    'nomatch perhaps',
    'noinput perhaps',
  ]);
});

t.test('built-in types take speech and keys alike', async (t) => {
  const fields = ['boolean', 'digits', 'number', 'currency'].map(
    (type) => `<field name="${type}_" type="${type}"><filled>${json(`${type}_`)}</filled></field>`,
  );
  const form = `<form>${fields.join('')}</form>`;
  t.match((await converse(t, form, ['no', 'four two', 'twenty one', 'five dollars'])).written(), [
    'false',
    '"42"',
    '"21"',
    /5\.00"/,
  ]);
  t.match((await converse(t, form, ['1', '42#', '2*5#', '5*25#'])).written(), ['true', '"42"', '"2.5"', /5\.25"/]);
});

t.test('inputmodes turns a mode off', async (t) => {
  const form = (mode) =>
    `${LOG_EVENT}<form><property name="inputmodes" value="${mode}"/><field name="x" type="boolean"/></form>`;
  t.same((await converse(t, form('dtmf'), ['yes'])).written(), ['noinput']);
  t.same((await converse(t, form('voice'), ['1'])).written(), ['noinput']);
});

t.test('universals throw their events, only where they are turned on', async (t) => {
  const form = (words) =>
    `${LOG_EVENT}<form><property name="universals" value="${words}"/><field name="x" type="boolean"/></form>`;
  t.same((await converse(t, form('help exit'), ['help'])).written(), ['help']);
  t.same((await converse(t, form('help'), ['cancel'])).written(), ['nomatch']);
  t.same((await converse(t, form('all'), ['cancel'])).written(), ['cancel']);
});

t.test('a key grammar from a file ends the entry as soon as nothing longer could match', async (t) => {
  const files = {
    'pin.gram': '#ABNF 1.0;\nmode dtmf; tag-format <semantics/1.0>; root $pin; $pin = 1 2 {out = 12} | 1 3 4;',
  };
  const call = await converse(
    t,
    `<form><field name="x"><grammar src="pin.gram"/><filled>${json('x')}</filled></field></form>`,
    ['12'],
    { files },
  );
  t.same([call.written(), call.clock.now() < 2000], [['12'], true]);
});

for (const [content, event] of [
  ['<grammar src="none.grxml"/>', 'error.badfetch'],
  [abnf('$missing'), 'error.badfetch'],
  ['<grammar srcexpr="nope"/>', 'error.semantic'],
  [`${abnf('yes')}<property name="confidencelevel" value="2"/>`, 'error.semantic'],
  [abnf('yes {nope()}'), 'error.semantic'],
]) {
  t.test(`${content.slice(0, 40)}… ${content.slice(-30)} raises ${event}, with its line in the log`, async (t) => {
    const call = await converse(t, `${LOG_EVENT}<form><field name="x">${content}</field></form>`, ['yes']);
    t.same(call.written(), [event]);
    t.match(call.problems().at(-1), /app\.vxml:2:\d+: /);
  });
}

t.test('secret input is in no log, however the application writes it', async (t) => {
  const form = `<form><field name="open" type="digits"/><field name="pin" type="digits"><property name="tipring.secret" value="true"/></field>
    <block><log label="x" expr="open + ' ' + pin + ' ' + pin.split('').join(' ')"/><script>throw new Error('bad ' + pin)</script></block></form>`;
  const call = await converse(t, form, ['1111#', '86420#']);
  t.same(call.written(), ['1111 *** ***']);
  t.match(call.problems().at(-1), 'bad ***');
  t.notMatch(JSON.stringify(call.entries), /8 ?6 ?4 ?2 ?0/);
});

t.test('a secret field that a form’s grammar fills is hidden too', async (t) => {
  const form = `<form>${abnf('swordfish {out.word = "SWORDFISH"}')}<initial/><field name="word"><property name="tipring.secret" value="true"/></field>
    <block>${log("word + ' ' + lastresult$.utterance")}</block></form>`;
  t.same((await converse(t, form, ['swordfish'])).written(), ['*** ***']);
});
