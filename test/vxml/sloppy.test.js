import { pathToFileURL } from 'node:url';
import t from 'tap';
import { createResource } from '../../dist/document/resource.js';
import { compile } from '../../dist/vxml/document.js';
import { callFiles, vxml } from '../support/simulated-call.js';

const load = (text) => compile(createResource(new URL('http://app.test/a.vxml'), Buffer.from(text)));
const form = (content) => `<form>${content}</form>`;
const block = (content) => form(`<block>${content}</block>`);
const field = (content) => form(`<field>${content}</field>`);

function written(item) {
  if (typeof item === 'string') return item;
  const attributes = Object.entries(item.attributes).filter(([, value]) => value !== undefined);
  return `<${item.name} ${attributes.sort().join(' ')}>${item.content.map(written).join('')}</>`;
}

const prompt = (content) => block(`<prompt>${content}</prompt>`);
const menu = (content) => `<menu><choice next="a">${content}</choice></menu>`;
const top = (content) => content;

const FORMS = [
  [field, '<dtmf type="application/x-dtmf">1 | 2</dtmf>', '<grammar mode="dtmf">1 | 2</grammar>'],
  [prompt, '<emp level="strong">a</emp>', '<emphasis level="strong">a</emphasis>'],
  [prompt, '<pros vol="loud" rate="slow">a</pros>', '<prosody volume="loud" rate="slow">a</prosody>'],
  [prompt, '<sayas class="phone">1</sayas>', '<say-as interpret-as="telephone">1</say-as>'],
  [prompt, '<sayas sub="b">a</sayas>', '<sub alias="b">a</sub>'],
  [prompt, '<sayas phon="b">a</sayas>', '<phoneme ph="b">a</phoneme>'],
  [prompt, '<say-as type="date:mdy">1</say-as>', '<say-as interpret-as="date" format="mdy">1</say-as>'],
  [prompt, '<div type="sentence">a</div>', '<s>a</s>'],
  [prompt, '<paragraph><sentence>a</sentence></paragraph>', '<p><s>a</s></p>'],
  [prompt, '<break msecs="250"/>', '<break time="250ms"/>'],
  [prompt, '<break size="large"/>', '<break strength="strong"/>'],
  [prompt, '<break time="small"/>', '<break strength="weak"/>'],
  [prompt, '<value expr="x" class="digits" mode="tts"/>', '<say-as interpret-as="digits"><value expr="x"/></say-as>'],
  [prompt, '<speak>a <x:loud>b</x:loud></speak>', 'a b'],
  [prompt, '<audio src="a"><prompt>b</prompt></audio>', '<audio src="a">b</audio>'],
  [prompt, 'caf&eacute;', 'café'],
  [block, '<goto next="a" caching="safe" fetchhint="stream"/>', '<goto next="a" maxage="0" fetchhint="prefetch"/>'],
  [block, '<Prompt bargeIn="False" cond="" x:y="z">a</Prompt>', '<prompt bargein="false">a</prompt>'],
  [block, '<if cond="a">b<else>c</else></if>', '<if cond="a">b<else/>c</if>'],
  [form, '<subdialog src="a" modal="true"/>', '<subdialog src="a"/>'],
  [field, '<log>a</log><x:tune><goto/></x:tune>', ''],
  [menu, '<audio src="a">sales</audio>', 'sales'],
  [top, '<property name="tipring.secret" value="TRUE"/>', '<property name="tipring.secret" value="true"/>'],
  [
    top,
    '<catch event="telephone.disconnect error.telephone.noroute my.telephone"/>',
    '<catch event="connection.disconnect error.connection.noroute my.telephone"/>',
  ],
];

t.test("an older form loads as today's does, and only the older one is warned of", async (t) => {
  for (const [within, older, today] of FORMS) {
    const [was, is] = [older, today].map((content) => load(vxml(within(content))));
    t.same([written(was.root), was.warnings.length > 0, is.warnings], [written(is.root), true, []], older);
  }
});

t.test("a warning gives today's spelling", async (t) => {
  const { warnings, base } = load(`<vxml version="1.0" base="/b/">\n${prompt('<break msecs="5"/>')}</vxml>`);
  t.equal(base.href, 'http://app.test/b/');
  t.same(
    warnings.map(({ message }) => message.replace('http://app.test/a.vxml:', '')),
    [
      '1:1: add xmlns="http://www.w3.org/2001/vxml"',
      '1:1: write version="2.1"',
      '1:1: write xml:base="…" in place of base="…"',
      '2:22: write <break time="5ms"> in place of <break msecs="5">',
    ],
  );
});

t.test('a VoiceXML 1.0 document takes a call, and its warnings are logged for the first call only', async (t) => {
  const call = await callFiles(t, {
    'old.vxml': `<!DOCTYPE vxml SYSTEM "voicexml1-0.dtd" [<!ENTITY ask "choose">]>
      <vxml version="1.0"><var name="prefix"/><form><assign name="prefix" expr="'got'"/>
        <field name="key" modal="TRUE">&ask;<dtmf>1 | 2</dtmf></field>
        <block><value expr="prefix + ' ' + key"/></block>
      </form></vxml>`,
  });
  await call.after('choose');
  await call.press('2');
  t.same(await call.ended(), ['choose', 'got 2']);
  const again = await call.dial(pathToFileURL(`${call.folder}/old.vxml`));
  await again.after('choose');
  t.equal(call.problems().filter((line) => line.includes('add xmlns')).length, 1);
});

t.test("a vendor's element raises an error only if it runs", async (t) => {
  const call = await callFiles(t, {
    'a.vxml': vxml(`<x:setup/><catch event="error.unsupported"><value expr="_event"/></catch>
      ${block('<if cond="false"><x:skipped/></if><x:send/>')}`),
  });
  t.same(await call.ended(), ['error.unsupported.x:send']);
});
