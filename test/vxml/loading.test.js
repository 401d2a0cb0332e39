import t from 'tap';
import { createResource } from '../../dist/document/resource.js';
import { compile } from '../../dist/vxml/document.js';
import { callFiles, vxml } from '../support/simulated-call.js';

const load = (body) => compile(createResource(new URL('http://app.test/a.vxml'), Buffer.from(vxml(body))));
const form = (content) => `<form>${content}</form>`;
const block = (content) => form(`<block>${content}</block>`);
const field = (content) => form(`<field name="f">${content}</field>`);

const FAULTS = [
  [block('<assign name="x"/>'), '<assign> needs the attribute "expr"'],
  [block('<foreach item="x"/>'), '<foreach> needs the attribute "array"'],
  [block('<data name="x"/>'), '<data> needs one of: src, srcexpr'],
  [block('<throw event="e" message="a" messageexpr="b"/>'), '<throw> cannot have both "message" and "messageexpr"'],
  [block('<return event="e" namelist="x"/>'), '<return> cannot have both "event" and "namelist"'],
  [form('<transfer dest="tel:1" aai="a" aaiexpr="b"/>'), '<transfer> cannot have both "aai" and "aaiexpr"'],
  [form('<subdialog src="#a"><param name="x"/></subdialog>'), '<param> needs one of: expr, value'],
  ['<meta content="x"/>', '<meta> needs one of: name, http-equiv'],
  ['<script src="a.js">var x</script>', '<script> cannot have both "src" and content'],
  ['<script/>', '<script> needs "src", "srcexpr" or content'],
  [field('<grammar srcexpr="x"><rule id="a">a</rule></grammar>'), '<grammar> cannot have both "srcexpr" and content'],
  [field('<grammar> </grammar>'), '<grammar> needs "src", "srcexpr" or content'],
  [field('<grammar scope="dialog">a</grammar>'), 'a <grammar> within <field> cannot have "scope"'],
  ['<link next="a"><grammar scope="document">a</grammar></link>', 'a <grammar> within <link> cannot have "scope"'],
  [field('<filled mode="any"/>'), 'a <filled> within <field> cannot have "mode"'],
  [field('<filled namelist="f"/>'), 'a <filled> within <field> cannot have "namelist"'],
  [form('<block name="b"/><filled namelist="b"/>'), 'this form has no input item named "b"'],
  [form('<record beep="loud"/>'), 'beep="loud" is not one of: true, false'],
  [field('<prompt count="0">a</prompt>'), 'count="0" is not a whole number from 1 up'],
  ['<var name="document.x"/>', '"document.x" cannot be the name of a variable'],
  [form('<field name="new"/>'), '"new" cannot be the name of a variable'],
  [form('<block name="a"/><field name="a"/>'), 'the name "a" is used twice'],
  ['<form id="a"/><menu id="a"/>', 'the id "a" is used twice'],
  [
    '<menu dtmf="true"><choice dtmf="2" next="a"/></menu>',
    'in a menu with dtmf="true", a choice may only name 0, * or #',
  ],
  ['<menu><choice next="a"><value expr="x"/></choice></menu>', '<value> cannot stand within <choice>'],
  [form('<prompt>a</prompt>'), '<prompt> cannot stand within <form>'],
  [block('<prompt><prompt cond="x">a</prompt></prompt>'), '<prompt> cannot stand within <prompt>'],
  [block('<prompt><foreach array="a" item="b"><exit/></foreach></prompt>'), '<exit> cannot stand within <prompt>'],
  [block('<if cond="a"><foreach array="a" item="b"><else/></foreach></if>'), '<else> cannot stand within <block>'],
  [block('<if cond="a"><else/><elseif cond="b"/></if>'), '<elseif> cannot follow <else>'],
];

t.test('a document with a fault of structure does not load', async (t) => {
  for (const [body, problem] of FAULTS) t.throws(() => load(body), { problem, position: { line: 2 } }, problem);
});

t.test('of several faults, the first in the document is the one reported', async (t) => {
  t.throws(() => load('<form id="a"><goto/></form>\n<form id="a"/>'), { position: { line: 2 } });
});

t.test('a document keeps a bounded number of warnings', async (t) => {
  t.equal(load('<vendor/>'.repeat(2000)).warnings.length, 500);
});

t.test('the fault is error.badfetch in the document that leads there, and none of the faulty one runs', async (t) => {
  const call = await callFiles(t, {
    'a.vxml': vxml(`<catch event="error.badfetch">refused</catch>${block('<goto next="b.vxml"/>')}`),
    'b.vxml': vxml(block('entered') + field('<filled mode="all"/>')),
  });
  t.same(await call.ended(), ['refused']);
});
