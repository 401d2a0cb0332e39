// <fetch>, <goto>, <script> and <createccxml>.
import t from 'tap';
import { ccxml, ccxmlRig, recording } from '../support/ccxml.js';
import { webServer } from '../support/web-server.js';

const log = (expression) => `<log expr="${expression}"/>`;

async function started(t, handlers, options) {
  const rig = await ccxmlRig(t, handlers, options);
  return Object.assign(rig, { id: await rig.start() });
}

t.test('goto keeps the calls, the application scope and the waiting events, and drops the rest', async (t) => {
  const next = recording({ 'ccxml.loaded': log('[kept, typeof mine, Object.keys(session.connections).length]') });
  const rig = await ccxmlRig(
    t,
    {
      'connection.connected': `<assign name="application.kept" expr="1"/><fetch next="'sub/next.ccxml'" fetchid="a"/>${log('a')}`,
      'fetch.done': `<send target="session.id" name="'waiting'"/><goto fetchid="event$.fetchid"/>${log("'unreached'")}`,
    },
    { top: '<var name="mine" expr="1"/>', files: { sub: { 'next.ccxml': next } } },
  );
  const phone = await rig.caller();
  const { fetchid, uri, statuscode } = await rig.event('fetch.done');
  await rig.event('waiting');
  t.match([uri, statuscode], [/sub\/next\.ccxml$/, 200]);
  t.same(rig.written(), [fetchid, '1,undefined,1']);
  t.same(rig.names().slice(3, 6), ['fetch.done', 'ccxml.loaded', 'waiting']);
  t.notOk(phone.hungUpOn);
});

t.test('a script comes from a file with the document, or later from a fetch', async (t) => {
  const rig = await started(
    t,
    {
      'ccxml.loaded': `${log('early()')}<fetch next="'late.js'" type="'text/ecmascript'"/>`,
      'fetch.done': `<script fetchid="event$.fetchid"/>${log('late')}<goto fetchid="event$.fetchid"/>`,
    },
    {
      top: '<script src="early.js" charset="iso-8859-1" timeout="3s" maxage="0" maxstale="0"/>',
      files: { 'early.js': Buffer.from('function early() { return "é" }', 'latin1'), 'late.js': 'var late = 2' },
    },
  );
  t.match((await rig.event('error.semantic')).reason, /no CCXML document has been fetched/);
  t.same(rig.written(), ['é', '2']);
});

t.test('a raw fetch gives the content, and submits its namelist', async (t) => {
  const web = await webServer(t, {
    '/data': (response) => response.writeHead(201, { 'content-type': 'application/json' }).end('{"n":7}'),
  });
  const fetch = (method) =>
    `<fetch next="'${web.origin}/data'" mode="'raw'" method="'${method}'" namelist="a" hints="{}"/>`;
  const rig = await started(t, {
    'ccxml.loaded': `<assign name="a" expr="'x&amp;y'"/>${fetch('get')}`,
    post: fetch('POST'),
  });
  t.has(await rig.event('fetch.done'), { content: '{"n":7}', contenttype: 'application/json', statuscode: 201 });
  await rig.send('post');
  t.has(web.requests, [
    { method: 'GET', url: '/data?a=x%26y' },
    { method: 'POST', body: 'a=x%26y' },
  ]);
});

t.test('a fetch that fails says why', async (t) => {
  const web = await webServer(t, { '/broken': '<ccxml>', '/huge': 'x'.repeat(2 ** 20 + 1) });
  const rig = await started(t, {
    go: `<fetch next="'${web.origin}' + event$.path" mode="event$.mode" type="event$.type" fetchid="a"/>${log('a')}`,
  });
  for (const [request, statuscode, reason] of [
    [{ path: '/missing' }, 404, /404/],
    [{ path: '/broken' }, undefined, /broken:1:\d+: /],
    [{ path: '/huge', mode: 'raw' }, undefined, /1 MB/],
    [{ path: '/broken', type: 'image/png' }, undefined, /"image\/png" can be fetched only with mode/],
  ]) {
    await rig.send('go', request);
    const failure = await rig.event('error.fetch');
    t.same(
      [failure.fetchid, failure.uri, failure.statuscode],
      [rig.written().at(-1), web.origin + request.path, statuscode],
    );
    t.match(failure.reason, reason);
  }
});

t.test('a fetch ends at its timeout', async (t) => {
  const web = await webServer(t, { '/slow': () => {} });
  const rig = await started(t, { 'ccxml.loaded': `<fetch next="'${web.origin}/slow'" timeout="'2s'"/>` });
  rig.clock.during = (work) => work;
  t.match((await rig.event('error.fetch')).reason, /within 2000 ms/);
});

t.test('xml:base is where relative URLs start', async (t) => {
  const based = ccxml(
    `<script src="a.js"/><eventprocessor><transition event="ccxml.loaded">${log('a')}</transition></eventprocessor>`,
    'xml:base="sub/"',
  );
  const rig = await ccxmlRig(t, {}, { files: { 'based.ccxml': based, sub: { 'a.js': 'var a = "below"' } } });
  await rig.start('based.ccxml');
  t.ok(await rig.untilWritten('below'));
});

t.test('createccxml starts a child, which knows its parent and reports its exit', async (t) => {
  const child = recording({
    'ccxml.loaded': `${log('[session.startupmode, session.values.b.n, session.parentid == event$.parent, session.parentid, typeof mine]')}
      <assign name="c" expr="3"/><exit expr="'done'" namelist="c"/>`,
  });
  const web = await webServer(t, { '/child': child });
  const rig = await started(
    t,
    {
      'ccxml.loaded': `<script>b = { n: 2 }; c = 'q'</script>
        <createccxml next="'${web.origin}/child'" parameters="b" namelist="c" method="'post'" timeout="'5s'" sessionid="a"/>${log('a')}`,
    },
    { top: '<var name="mine"/>' },
  );
  const exit = await rig.event('ccxml.exit');
  const [sessionid, seen] = rig.written();
  t.has(await rig.event('ccxml.created'), { sessionid, session: rig.id });
  t.has(exit, { sessionid, session: rig.id, reason: 'exit', expr: 'done', values: { c: 3 } });
  t.equal(seen, `createccxml,2,true,${rig.id},undefined`);
  t.has(web.requests, [{ method: 'POST', body: 'c=q' }]);
});

t.test('a child that cannot be loaded is error.createccxml, and one that fails exits with an error', async (t) => {
  const files = { 'failing.ccxml': ccxml('<var name="x" expr="nope"/><eventprocessor/>') };
  const rig = await started(t, { go: `<createccxml next="event$.file" sessionid="a"/>${log('a')}` }, { files });
  await rig.send('go', { file: 'none.ccxml' });
  t.match(await rig.event('error.createccxml'), { sessionid: rig.written()[0], reason: /no such file/ });
  await rig.send('go', { file: 'failing.ccxml' });
  t.has(await rig.event('ccxml.exit'), { sessionid: rig.written()[1], reason: 'error' });
  t.equal(rig.names(/ccxml.exit/).length, 1);
});

t.test('a child outlives its parent', async (t) => {
  const files = {
    'child.ccxml': recording({ 'ccxml.loaded': `<send target="session.id" name="'alive'" delay="'5s'"/>` }),
  };
  const rig = await started(t, { 'ccxml.loaded': `<createccxml next="'child.ccxml'"/><exit/>` }, { files });
  t.not((await rig.event('alive')).session, rig.id);
});

const WORDS = recording({ 'ccxml.loaded': log("'Grüße €'") });
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${WORDS}`;
const ENCODED = {
  'UTF-8': Buffer.from(WORDS),
  'UTF-8 with a mark and CRLF': Buffer.from(`\ufeff${WORDS.replaceAll('\n', '\r\n')}`),
  'UTF-16LE': Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le'),
  'UTF-16BE': Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le').swap16(),
  'windows-1252': Buffer.from(declared('windows-1252').replace('€', '\x80'), 'latin1'),
  'ISO-8859-15': Buffer.from(declared('ISO-8859-15').replace('€', '\xa4'), 'latin1'),
};

for (const [encoding, bytes] of Object.entries(ENCODED)) {
  t.test(`a document in ${encoding} reads like any other`, async (t) => {
    const rig = await started(t, {}, { files: { 'app.ccxml': bytes } });
    await rig.event('ccxml.loaded');
    t.same(rig.written(), ['Grüße €']);
  });
}
