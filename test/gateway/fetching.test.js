// Fetching as applications see it: of CCXML, VoiceXML, scripts and audio.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { levelAt, sines, wav } from '../support/audio.js';
import { ccxml, ccxmlRig, recording } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const TONE = wav(sines([500], 200));
const block = (content, attributes) => vxml(`<form><block>${content}</block></form>`, attributes);
const served = (body, headers) => (response) => response.writeHead(200, headers).end(body);
const cached = (body) => served(body, { 'cache-control': 'max-age=100' });
const dataUrl = (text) => `data:;base64,${Buffer.from(text).toString('base64')}`;
const pathsOf = (requests) =>
  requests
    .splice(0)
    .map(({ url }) => url)
    .sort();
const remote = (t, application, files) =>
  ccxmlRig(t, {}, { files: { 'tipring.yaml': `application: ${application}`, ...files } });
const START = { go: '<dialogstart connectionid="calls[0]" src="event$.src" type="event$.type" hints="event$.hints"/>' };

/** An application that fetches one of each kind, with these attributes on each element. */
function site(page, attributes = '') {
  const handlers = {
    'connection.connected': `<fetch next="'next.ccxml'" ${attributes}/>`,
    'fetch.done': `<dialogstart src="'play.wav'" type="'audio/wav'" connectionid="calls[0]" ${attributes}/>`,
    'dialog.exit': `<if cond="a"><exit/></if>
      <script>a = 1</script><dialogstart src="'first.vxml'" ${attributes}/>`,
  };
  return {
    '/app.ccxml': page(recording(handlers, `<script src="control.js" ${attributes}/>`)),
    '/control.js': page(''),
    '/next.ccxml': page(recording()),
    '/play.wav': page(TONE),
    '/first.vxml': page(
      block(
        `<script src="dialog.js" ${attributes}/><audio src="prompt.wav" ${attributes}/><goto next="last.vxml" ${attributes}/>`,
      ),
    ),
    '/dialog.js': page(''),
    '/prompt.wav': page(TONE),
    '/last.vxml': page(block('')),
  };
}
const ALL = Object.keys(site(String)).sort();
const wholeCall = async (rig) => (await rig.caller()).untilHungUpOn();

t.test("each call's cookies go with all that it fetches, and with nothing of another's", async (t) => {
  let calls = 0;
  const pages = site((body) => body);
  const first = (response) => response.writeHead(200, { 'set-cookie': `call=${++calls}` }).end(pages['/app.ccxml']);
  const { origin, requests } = await webServer(t, { ...pages, '/app.ccxml': first });
  const rig = await remote(t, `${origin}/app.ccxml`);
  for (const phone of [await rig.caller(), await rig.caller()]) await phone.untilHungUpOn();
  const sentWith = (cookie) => pathsOf(requests.filter(({ headers }) => headers.cookie === cookie));
  t.same(
    [sentWith(undefined), sentWith('call=1'), sentWith('call=2')],
    [['/app.ccxml', '/app.ccxml'], ALL.slice(1), ALL.slice(1)],
  );
});

t.test('calls that share a session do not share cookies', async (t) => {
  let calls = 0;
  const { origin, requests } = await webServer(t, {
    '/in': (response) => response.writeHead(200, { 'set-cookie': `call=${++calls}` }).end(block('')),
    '/out': '',
  });
  const handlers = {
    'connection.connected': `<dialogstart src="'${origin}/in'"/>`,
    'connection.disconnected': `<fetch next="'${origin}/out'" mode="'raw'"/>`,
  };
  const rig = await ccxmlRig(t, handlers, { shared: true });
  for (const phone of [await rig.caller(), await rig.caller()]) {
    await rig.event('dialog.exit');
    await phone.hangUp();
    await rig.event('fetch.done');
  }
  t.same(
    requests.map(({ headers }) => headers.cookie),
    [undefined, undefined, 'call=1', 'call=2'],
  );
});

for (const [behaviour, attributes, age, fetched] of [
  ['a fresh copy of each kind is used', '', 50, []],
  ['an expired copy of each kind is not used', '', 150, ALL],
  ['maxage refuses an older copy of each kind', 'maxage="20"', 50, ALL.slice(1)],
  ['maxage takes a younger copy of each kind', 'maxage="80"', 50, []],
  ['maxstale takes a copy of each kind that has just expired', 'maxstale="80"', 150, ['/app.ccxml']],
  ['maxstale refuses a copy of each kind that expired before', 'maxstale="20"', 150, ALL],
]) {
  t.test(behaviour, async (t) => {
    const { origin, requests } = await webServer(t, site(cached, attributes));
    const rig = await remote(t, `${origin}/app.ccxml`);
    await wholeCall(rig);
    t.same(pathsOf(requests), ALL);
    await rig.clock.advance(1000 * age);
    await wholeCall(rig);
    t.same(pathsOf(requests), fetched);
  });
}

t.test("VoiceXML's properties set the age for one kind each", async (t) => {
  const content = '<form><block><script src="script"/><audio src="audio"/><goto next="document"/></block></form>';
  const pages = { '/script': cached(''), '/audio': cached(TONE), '/document': cached(block('')) };
  const kinds = ['script', 'audio', 'document'];
  for (const kind of kinds) pages[`/${kind}.vxml`] = vxml(`<property name="${kind}maxage" value="0"/>${content}`);
  const { origin, requests } = await webServer(t, pages);
  const rig = await ccxmlRig(t, START);
  await rig.caller();
  for (const [index, kind] of ['script', ...kinds].entries()) {
    await rig.send('go', { src: `${origin}/${kind}.vxml` });
    await rig.event('dialog.exit');
    const paths = pathsOf(requests);
    if (index > 0) t.same(paths, [`/${kind}`, `/${kind}.vxml`]);
  }
});

t.test('each element that posts takes an enctype', async (t) => {
  const post = `method="'post'" namelist="a" enctype="'multipart/form-data'"`;
  const { origin, requests } = await webServer(t, {
    '/ccxml': ccxml('<eventprocessor/>'),
    '/first': block(`<var name="a" expr="'é'"/><submit next="last" ${post.replaceAll("'", '')}/>`),
    '/last': block(''),
  });
  const rig = await ccxmlRig(t, {
    'connection.connected': `<script>a = 'é'</script><fetch next="'${origin}/ccxml'" ${post}/>
      <createccxml next="'${origin}/ccxml'" ${post}/><dialogstart src="'${origin}/first'" ${post}/>`,
  });
  await rig.caller();
  await rig.event('dialog.exit');
  t.equal(requests.length, 4);
  for (const { headers, body } of requests)
    t.equal(
      (await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData()).get('a'),
      'é',
    );
});

t.test("text is read in the server's charset, or else in the one that the document names", async (t) => {
  const latin = (text) => Buffer.from(text, 'latin1');
  const labelled = (text) => served(latin(text), { 'content-type': 'text/plain; charset=iso-8859-1' });
  const scripts = `<log expr="'é'"/><script src="bare.js" charset="iso-8859-1"/><log expr="a"/>
    <script src="labelled.js" charset="utf-8"/><log expr="a"/>`;
  const { origin } = await webServer(t, {
    '/app.ccxml': labelled(recording({ 'connection.connected': `${scripts}<dialogstart src="'d.vxml'"/>` })),
    '/d.vxml': latin(`<?xml version="1.0" encoding="ISO-8859-1"?>${block(scripts)}`),
    '/bare.js': latin("var a = 'ö'"),
    '/labelled.js': labelled("a = 'ü'"),
  });
  const rig = await remote(t, `${origin}/app.ccxml`);
  await rig.caller();
  await rig.event('dialog.exit');
  t.equal(rig.written().join(''), 'éöüéöü');
});

t.test('a hundred calls cause one fetch of each URL', async (t) => {
  const { origin, requests } = await webServer(t, site(cached));
  const rig = await gatewayRig(t, { 'tipring.yaml': `application: ${origin}/first.vxml` });
  const phones = await Promise.all(Array.from({ length: 100 }, () => rig.phone()));
  for (const phone of phones) await phone.dial();
  for (const phone of phones) await phone.untilHungUpOn();
  t.same(pathsOf(requests), ['/dialog.js', '/first.vxml', '/last.vxml', '/prompt.wav']);
  t.equal(phones.filter(({ media }) => levelAt(media.heard, 500) > -30).length, 100);
});

t.test('a hundred sessions that start together share one fetch, even of what cannot be cached', async (t) => {
  const { origin, requests } = await webServer(
    t,
    site((body) => body),
  );
  const { gateway } = await ccxmlRig(t, {});
  const create = () => gateway.control.createSession({ url: new URL(`${origin}/next.ccxml`) }, {});
  t.equal(new Set(await Promise.all(Array.from({ length: 100 }, create))).size, 100);
  t.same(pathsOf(requests), ['/next.ccxml']);
});

const LOCAL = { 'local.ccxml': recording(), 'local.vxml': block('Local'), 'local.js': '', 'local.wav': TONE };
const REFUSAL = /local\.\w+: a document from the network may not read local files/;

t.test('CCXML from the network cannot reach local files', async (t) => {
  const pages = {
    '/app.ccxml': recording({
      ...START,
      load: '<fetch next="event$.src" type="event$.type" mode="event$.mode"/>',
      create: '<createccxml next="event$.src"/>',
      chime: `<createconference conferenceid="c"/><join id1="calls[0]" id2="c" entertone="event$.src"/>`,
    }),
  };
  const { origin } = await webServer(t, pages);
  const rig = await remote(t, `${origin}/app.ccxml`, LOCAL);
  const folder = pathToFileURL(rig.folder).href;
  const phone = await rig.caller();
  pages['/script'] = recording({}, `<script src="${folder}/local.js"/>`);
  pages['/base'] = ccxml('<script src="local.js"/><eventprocessor/>', `xml:base="${folder}/"`);
  pages['/moved'] = (response) => response.writeHead(302, { location: `${folder}/local.vxml` }).end();
  for (const [name, values, error, reason = REFUSAL] of [
    ['load', { src: `${folder}/local.ccxml` }, 'error.fetch'],
    ['load', { src: `${folder}/local.js`, type: 'text/ecmascript' }, 'error.fetch'],
    ['load', { src: `${folder}/local.js`, mode: 'raw' }, 'error.fetch'],
    ['load', { src: 'script' }, 'error.fetch'],
    ['load', { src: 'base' }, 'error.fetch'],
    ['load', { src: dataUrl(pages['/script']) }, 'error.fetch', /may not read local files/],
    ['create', { src: `${folder}/local.ccxml` }, 'error.createccxml'],
    ['go', { src: `${folder}/local.vxml` }, 'error.dialog.notstarted'],
    ['go', { src: 'moved' }, 'error.dialog.notstarted', /redirects to a file: URL/],
    ['go', { src: `${folder}/local.wav`, type: 'audio/wav' }, 'error.dialog.notstarted'],
    [
      'go',
      { src: `${folder}/new.wav`, type: 'application/x-record' },
      'error.dialog.notstarted',
      /only a local document/,
    ],
  ]) {
    await rig.send(name, values);
    t.match((await rig.event(error)).reason, reason);
  }
  const hints = { audio: `${folder}/local.wav`, timeout: '0s', maxtime: '0s', beep: false };
  await rig.send('go', { src: 'digits', type: 'application/x-collect', hints });
  await rig.send('go', { src: 'app.ccxml', type: 'application/x-record', hints });
  await rig.send('chime', { src: hints.audio });
  await rig.clock.advance(500);
  t.equal(rig.problems().filter((problem) => /^audio skipped/.test(problem) && REFUSAL.test(problem)).length, 3);
  t.notOk(levelAt(phone.media.heard, 500) > -60 || existsSync(`${rig.folder}/new.wav`));
});

t.test('VoiceXML from the network cannot reach local files, although a local document started it', async (t) => {
  const pages = {};
  const { origin } = await webServer(t, pages);
  const rig = await ccxmlRig(t, START, { files: LOCAL });
  const folder = pathToFileURL(rig.folder).href;
  const phone = await rig.caller();
  for (const [index, document] of [
    block(`<goto next="${folder}/local.vxml"/>`),
    block(`<submit next="${folder}/local.vxml" method="post"/>`),
    block(`<script src="${folder}/local.js"/>`),
    block(`<audio src="${folder}/local.wav"/>`),
    block('', `application="${folder}/local.vxml"`),
    block('<goto next="local.vxml"/>', `xml:base="${folder}/"`),
    vxml(`<menu><choice dtmf="1" next="${folder}/local.vxml"/></menu>`),
  ].entries()) {
    const before = rig.problems().length;
    pages[`/${index}`] = document;
    await rig.send('go', { src: `${origin}/${index}` });
    if (document.includes('<menu>')) phone.media.press('1');
    await rig.clock.advance(1000);
    t.match(rig.problems()[before], REFUSAL);
  }
  t.notOk(phone.heard.includes('Local'));
});

t.test('a data: document runs, and its relative URLs need an xml:base', async (t) => {
  const { origin } = await webServer(t, { '/next': block('Next') });
  const rig = await ccxmlRig(t, START, { files: LOCAL });
  const phone = await rig.caller();
  for (const document of [
    vxml('<form><block><goto next="#b"/></block></form><form id="b"><block>Inline</block></form>'),
    block('<goto next="next"/>', `xml:base="${origin}/"`),
  ]) {
    await rig.send('go', { src: dataUrl(document) });
    await rig.event('dialog.exit');
  }
  t.same(phone.heard, ['Inline', 'Next']);
  await rig.send('go', { src: dataUrl(block('<goto next="local.vxml"/>')) });
  t.match((await rig.event('error.dialog')).reason, /relative URL, which in a data: document needs an xml:base/);
});

t.test('CCXML in a data: URL runs, and names the cause where a relative URL fails', async (t) => {
  const { origin } = await webServer(t, { '/next': block('Next') });
  const handlers = { load: '<fetch next="event$.src"/>', 'fetch.done': '<goto fetchid="event$.fetchid"/>' };
  const rig = await ccxmlRig(t, handlers);
  const phone = await rig.caller();
  const start = `<dialogstart src="'next'" connectionid="Object.keys(session.connections)[0]"/>`;
  const inline = recording({ ...handlers, 'ccxml.loaded': start });
  await rig.send('load', { src: dataUrl(inline) });
  t.match((await rig.event('error.dialog.notstarted')).reason, /needs an xml:base/);
  await rig.send('load', { src: dataUrl(inline.replace('<ccxml ', `<ccxml xml:base="${origin}/" `)) });
  await rig.event('dialog.exit');
  t.same(phone.heard, ['Next']);
});
