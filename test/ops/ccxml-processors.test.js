// The `basichttp` and `createsession` processors, in and out.
import t from 'tap';
import { ccxml, recording } from '../support/ccxml.js';
import { httpRig } from '../support/http-rig.js';
import { webServer } from '../support/web-server.js';

const DESCRIBE = {
  'ccxml.loaded': '<log expr="JSON.stringify([session.startupmode, session.values, session.ioprocessors])"/>',
};
const SEND = {
  go: `<script>a = { b: 'x y', c: [1] }</script>
    <send targettype="'basichttp'" target="event$.to" name="'news'" namelist="a" sendid="b"/><log expr="b"/>`,
};

async function assertRefused(t, asked, status, reason) {
  const answer = await asked;
  t.match([answer.status, JSON.parse(answer.body).error], [status, reason], String(reason));
}

t.test('createsession starts a session with the other fields as its values, and gives its id', async (t) => {
  const rig = await httpRig(t, DESCRIBE);
  const answer = await rig.ask('/ccxml/createsession', { uri: 'app.ccxml', 'to.number': '+1 é', type: 'mine' });
  const { sessionid } = await rig.event('ccxml.loaded');
  t.has(answer, { status: 200, body: `session.id=${sessionid}` });
  t.equal(answer.headers['content-type'], 'application/x-www-form-urlencoded');
  t.same(JSON.parse(rig.written()[0]), [
    'external',
    { type: 'createsession', to: { number: '+1 é' } },
    { basichttp: `${rig.origin}/ccxml/basichttp`, createsession: `${rig.origin}/ccxml/createsession` },
  ]);
});

t.test('sessions are told the configured URL', async (t) => {
  const rig = await httpRig(t, DESCRIBE, { http: '{ url: "https://gateway.example/x/" }' });
  await rig.create();
  await rig.event('ccxml.loaded');
  t.equal(JSON.parse(rig.written()[0])[2].basichttp, 'https://gateway.example/x/ccxml/basichttp');
});

t.test('a created session can place a call', async (t) => {
  const rig = await httpRig(t, { 'ccxml.loaded': '<createcall dest="session.values.to"/>' });
  const phone = await rig.phone();
  await rig.create({ uri: 'app.ccxml', to: phone.uri });
  await phone.answer();
  t.equal((await rig.event('connection.connected')).connection.originator, 'local');
});

t.test('createsession fetches its document as it is told to', async (t) => {
  const page = (response) => response.writeHead(200, { 'cache-control': 'max-age=10' }).end(recording());
  const { origin, requests } = await webServer(t, { '/app': page });
  const [rig, uri] = [await httpRig(t, {}), `${origin}/app`];
  const fetches = async (fields) => {
    await rig.create({ uri, ...fields });
    return requests.splice(0);
  };
  t.equal((await fetches({})).length, 1);
  t.equal((await fetches({})).length, 0);
  t.equal((await fetches({ maxage: '0' })).length, 1);
  await rig.clock.advance(15_000);
  t.equal((await fetches({ maxstale: '60s' })).length, 0);
  t.has(await fetches({ method: 'POST', postbody: 'a=1&b=2' }), [{ method: 'POST', body: 'a=1&b=2' }]);
  t.match(await fetches({ method: 'post', postbody: 'a=1', enctype: 'multipart/form-data' }), [{ body: /name="a"/ }]);
});

t.test('fields may stand in the query, where a question mark is a character like any other', async (t) => {
  const rig = await httpRig(t, {});
  const sessionid = await rig.create();
  await rig.ask(`/ccxml/basichttp?sessionid=${sessionid}&say=why?&name=asked`, { name: 'overruled' });
  t.equal((await rig.event('asked')).say, 'why?');
});

t.test('createsession says what is wrong with a request, and leaves no session', async (t) => {
  const files = { 'broken.ccxml': '<ccxml>', 'throws.ccxml': ccxml('<var name="a" expr="b"/><eventprocessor/>') };
  const rig = await httpRig(t, {}, { files });
  for (const [fields, status, reason] of [
    [{}, 400, /"uri" is missing/],
    [{ uri: 'missing.ccxml' }, 400, /missing\.ccxml/],
    [{ uri: 'broken.ccxml' }, 400, /broken\.ccxml:1:/],
    [{ uri: 'throws.ccxml' }, 400, /failed as it started/],
    [{ uri: 'a\0b' }, 400, /a%00b/],
    [{ uri: 'app.ccxml', method: 'put' }, 400, /"method"/],
    [{ uri: 'app.ccxml', timeout: 'soon' }, 400, /"timeout" is not a time/],
    [{ uri: 'app.ccxml', maxage: '-1' }, 400, /"maxage" is not a time/],
    [{ uri: '../app.ccxml' }, 403, /in the folder/],
    [{ uri: `${rig.folder}-other/app.ccxml` }, 403, /in the folder/],
    [{ uri: `file://${rig.folder}/%2e%2e/app.ccxml` }, 403, /in the folder/],
    [{ uri: `file://${rig.folder}/..%2Fapp.ccxml` }, 403, /in the folder/],
    [{ uri: 'ftp://127.0.0.1/app.ccxml' }, 403, /http: or https:/],
  ])
    await assertRefused(t, rig.ask('/ccxml/createsession', fields), status, reason);
  await rig.assertNothingLeft();
});

t.test('basichttp gives a session an event, with the other fields as its properties', async (t) => {
  const rig = await httpRig(t, { hello: '<log expr="String(({}).polluted)"/>' });
  const sessionid = await rig.create();
  const fields = { sessionid, name: 'hello', eventsource: 'crm', 'a.b': '1', eventsourcetype: 'ccxml' };
  t.has(await rig.ask('/ccxml/basichttp', { ...fields, '__proto__.polluted': '1' }), { status: 204, body: '' });
  t.has(await rig.event('hello'), {
    session: sessionid,
    eventsource: 'crm',
    eventsourcetype: 'basichttp',
    a: { b: '1' },
  });
  t.same([rig.written(), {}.polluted], [['undefined'], undefined]);
});

t.test('ccxml.kill from outside ends a session', async (t) => {
  const rig = await httpRig(t, {});
  await rig.ask('/ccxml/basichttp', { sessionid: await rig.create(), name: 'ccxml.kill.unconditional' });
  await rig.assertNothingLeft();
});

t.test('basichttp says what is wrong with a request, and sends no event', async (t) => {
  const rig = await httpRig(t, {});
  const good = { sessionid: await rig.create(), name: 'hello' };
  const [large, chunked] = [{ ...good, a: 'x'.repeat(65_536) }, { headers: { 'transfer-encoding': 'chunked' } }];
  const many = Object.fromEntries(Array.from({ length: 499 }, (_, index) => [`a.b${index}`, '']));
  for (const [fields, options, status, reason] of [
    [{ name: 'hello' }, {}, 400, /"sessionid" is missing/],
    [{ ...good, name: '' }, {}, 400, /"name"/],
    [{ ...good, name: 'two words' }, {}, 400, /"name"/],
    [{ ...good, sessionid: 'nobody' }, {}, 403, /no such session/],
    [good, { method: 'GET' }, 405, /use POST/],
    [JSON.stringify(good), { headers: { 'content-type': 'application/json' } }, 415, /x-www-form-urlencoded/],
    [large, {}, 413, /64 kB/],
    [large, chunked, 413, /64 kB/],
    [{ ...good, ...many }, {}, 413, /500 fields/],
  ])
    await assertRefused(t, rig.ask('/ccxml/basichttp', fields, options), status, reason);
  await assertRefused(t, rig.ask('/ccxml/other', good), 404, /not found/);
  t.equal((await rig.ask('/ccxml/basichttp', {}, { method: 'PUT' })).headers.allow, 'POST');
  await rig.clock.advance(100);
  t.same(rig.names(), ['ccxml.loaded']);
});

t.test('<send> posts a form to a web application', async (t) => {
  const { origin, requests } = await webServer(t, { '/in': (response) => response.writeHead(204).end() });
  const rig = await httpRig(t, SEND);
  const sessionid = await rig.create();
  await rig.send('go', { to: `${origin}/in` }, sessionid);
  t.equal((await rig.event('send.successful')).sendid, rig.written()[0]);
  t.same(Object.fromEntries(new URLSearchParams(requests[0].body)), {
    ...{ sessionid, name: 'news', eventsource: `${rig.origin}/ccxml/basichttp` },
    ...{ 'a.b': 'x y', 'a.c.0': '1' },
  });
});

t.test('a <send> that is refused, or reaches nobody, raises an error', async (t) => {
  const { origin } = await webServer(t, { '/drops': (response) => response.destroy() });
  const rig = await httpRig(t, SEND);
  const sessionid = await rig.create();
  for (const [to, name, reason] of [
    [`${origin}/missing`, 'error.send.failed', /404/],
    [`${origin}/drops`, 'error.send.targetunavailable', /drops/],
    ['app.ccxml', 'error.send.targetunavailable', /not an http: or https: URL/],
  ]) {
    await rig.send('go', { to }, sessionid);
    t.match(await rig.event(name), { reason, sendid: rig.written().at(-1) });
  }
});

t.test("a session reaches another gateway's session, with the token as the URL's password", async (t) => {
  const token = 'correct-horse-battery';
  const rig = await httpRig(t, SEND, { http: `{ token: ${token} }` });
  const [sender, receiver] = [await rig.start(), await rig.start()];
  const to = `${rig.origin.replace('//', `//any:${token}@`)}/ccxml/basichttp?sessionid=${receiver}`;
  await rig.send('go', { to }, sender);
  t.has(await rig.event('news'), { session: receiver, eventsourcetype: 'basichttp', a: { b: 'x y' } });
  t.equal((await rig.event('send.successful')).session, sender);
});
