// <data>, <foreach> and fetchaudio.
import t from 'tap';
import { wav } from '../support/audio.js';
import { converse, json, LOG_EVENT, log } from '../support/dialogs.js';
import { callFiles, vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const QUOTE = `<?xml version="1.0"?>
<?access-control allow="*"?><quote xmlns="urn:q" xmlns:x="urn:x" id="q1" x:unit="USD"><!--now--><name>F &amp; M</name><x:last><![CDATA[30<]]></x:last></quote>`;

async function reading(t, source, ...expressions) {
  const content = `<data name="d" src="source"/><form><block><var name="root" expr="d.documentElement"/>${expressions.map(json).join('')}</block></form>`;
  return (await converse(t, content, [], { files: { source } })).written().map((text) => JSON.parse(text));
}

t.test('XML becomes a DOM, with namespaces and every kind of node', async (t) => {
  const seen = await reading(
    t,
    QUOTE,
    '[d.nodeType, d.firstChild.target, d.firstChild.data, d.ownerDocument, root.parentNode === d, root.ownerDocument === d]',
    "[root.tagName, root.namespaceURI, root.prefix, root.getAttribute('id'), root.getAttribute('none'), root.getAttributeNS('urn:x', 'unit'), root.hasAttribute('x:unit')]",
    '[...root.childNodes].map((node) => [node.nodeType, node.nodeName, node.localName])',
    "[d.getElementsByTagName('name').item(0).firstChild.data, d.getElementsByTagNameNS('urn:x', '*').item(0).firstChild.nodeValue, d.getElementsByTagName('*').length]",
    '[root.lastChild.previousSibling === root.childNodes.item(1), root.lastChild.nextSibling, root.childNodes.item(9), root.firstChild.substringData(1, 5)]',
    "[root.attributes.length, root.attributes.getNamedItem('id').ownerElement === root, d.getElementById('q1') === root, Node.CDATA_SECTION_NODE]",
  );
  t.same(seen, [
    [9, 'access-control', 'allow="*"', null, true, true],
    ['quote', 'urn:q', null, 'q1', '', 'USD', true],
    [
      [8, '#comment', null],
      [1, 'name', 'name'],
      [1, 'x:last', 'last'],
    ],
    ['F & M', '30<', 3],
    [true, null, null, 'ow'],
    [4, true, true, 4],
  ]);
});

t.test('the DOM is read-only', async (t) => {
  const attempt = (code) =>
    `(() => { try { ${code} } catch (error) { return error.code == DOMException.NO_MODIFICATION_ALLOWED_ERR } })()`;
  t.same(await reading(t, QUOTE, attempt("root.firstChild.nodeValue = 'x'"), attempt('root.appendChild(d)')), [
    true,
    true,
  ]);
});

t.test('JSON becomes an object, and UTF-16 reads like UTF-8', async (t) => {
  t.same(await reading(t, '{"a": [1]}', 'd'), [{ a: [1] }]);
  t.same(await reading(t, Buffer.from('\ufeff<a>é</a>', 'utf16le'), 'root.textContent'), ['é']);
});

t.test('data submits its namelist, also after a hang-up, and without a name ignores the answer', async (t) => {
  const web = await webServer(t, { '/note': 'not XML' });
  const call = await callFiles(t, {
    'app.vxml':
      vxml(`<catch event="connection.disconnect"><data srcexpr="'${web.origin}/note'" method="post" namelist="_event"/>${log(1)}</catch>
      <form><field name="x" type="boolean">Ask</field></form>`),
  });
  await call.hearing('Ask');
  call.hangup();
  await call.ended();
  t.has([web.requests, call.written()], [[{ method: 'POST', body: '_event=connection.disconnect.hangup' }], ['1']]);
});

for (const [what, source, problem] of [
  ['is not well-formed', '<a>\n<b></a>', /source:2:\d+: unexpected close tag/],
  ['names an entity', '<!DOCTYPE a [<!ENTITY e SYSTEM "app.vxml">]><a>&e;</a>', /undefined entity/],
  ['is plain text', 'hello', /neither XML nor JSON/],
  ['is too large', `<a>${'x'.repeat(2 ** 20)}</a>`, /larger than 1 MB/],
]) {
  t.test(`data that ${what} is error.badfetch`, async (t) => {
    const call = await converse(t, `${LOG_EVENT}<data name="d" src="source"/><form/>`, [], { files: { source } });
    t.same(call.written(), ['error.badfetch']);
    t.match(call.problems().at(-1), problem);
  });
}

t.test('foreach runs over a shallow copy, holes and all, and loops may nest', async (t) => {
  const content = `<form><block><var name="list" expr="[{ n: 1 }, , { n: 3 }]"/>
    <foreach array="list" item="one"><script>list.push(0); if (one) one.seen = true</script>
      <foreach array="['a', 'b']" item="two">${log("(one ? one.n : '-') + two")}</foreach></foreach>
    ${log('list[0].seen')}<foreach array="[1, 2]" item="x"><if cond="x == 2"><exit/></if>${log('x')}</foreach>${log('"no"').replace(/"no"/, '0')}</block></form>`;
  t.same((await converse(t, content)).written(), ['1a', '1b', '-a', '-b', '3a', '3b', 'true', '1']);
});

t.test('foreach builds a prompt', async (t) => {
  const content = `<form><field name="x" type="boolean"><prompt>Say <foreach array="['yes', 'no']" item="word"><value expr="word"/><break time="10ms"/></foreach></prompt>
    <filled>${log('typeof word')}</filled></field></form>`;
  const call = await converse(t, content, ['1']);
  t.same([call.heard(), call.written()], [['Say yes', 'no'], ['undefined']]);
});

for (const array of ['{ length: 1 }', "'ab'", 'undefined', 'new Array(1e6)']) {
  t.test(`foreach over ${array} is error.semantic`, async (t) => {
    t.same(
      (await converse(t, `${LOG_EVENT}<form><block><foreach array="${array}" item="x"/></block></form>`)).written(),
      ['error.semantic'],
    );
  });
}

/** Goes to a document that takes this long to come. */
async function waiting(t, milliseconds, properties = '') {
  const call = await callFiles(t, ({ voice }) => ({
    'app.vxml': vxml(`${properties}<form><block>Wait<goto next="slow.vxml" fetchaudio="music.wav"/></block></form>`),
    'slow.vxml': vxml(
      `<form><field name="x" type="digits?length=1">Ready<filled>${log('x')}</filled><noinput><exit/></noinput></field></form>`,
    ),
    'music.wav': wav(voice.samplesFor('music')),
  }));
  const { fetch } = call.fetcher;
  call.fetcher.fetch = async (request) => {
    if (request.url.href.endsWith('slow.vxml')) await new Promise((resolve) => call.clock.after(milliseconds, resolve));
    return fetch(request);
  };
  return call;
}

t.test('fetchaudio follows the prompts, repeats, and stops when the document comes', async (t) => {
  t.same(await (await waiting(t, 1600)).ended(), ['Wait', 'music', 'music—', 'Ready']);
});

t.test('fetchaudio waits for its delay, and plays for its minimum', async (t) => {
  const properties = '<property name="fetchaudiodelay" value="1s"/><property name="fetchaudiominimum" value="500ms"/>';
  t.same(await (await waiting(t, 1000, properties)).ended(), ['Wait', 'Ready']);
  t.same(await (await waiting(t, 1500, properties)).ended(), ['Wait', 'music', 'Ready']);
});

t.test('a key during fetchaudio is kept for the next question, and a hang-up ends it', async (t) => {
  const [typing, leaving] = [await waiting(t, 1500), await waiting(t, 3000)];
  await typing.hearing('music');
  typing.press('4');
  t.same([await typing.ended(), typing.written()], [['Wait', 'music', 'music—'], ['4']]);
  await leaving.hearing('music');
  leaving.hangup();
  t.same(await leaving.ended(), ['Wait', 'music—']);
});
