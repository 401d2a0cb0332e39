import { pathToFileURL } from 'node:url';
import t from 'tap';
import { wav } from '../support/audio.js';
import { callFiles, simulation, vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const block = (content, attributes) => vxml(`<form><block>${content}</block></form>`, attributes);

t.test('audio plays a file, or else its alternate content', async (t) => {
  const call = await callFiles(t, ({ voice }) => ({
    'app.vxml': block(`
      <audio src="sounds/a b.wav">Unused</audio>
      <audio expr="'missing.wav'">Instead <audio src="sounds/a%20b.wav"/></audio>
      <audio expr="undefined">Dropped</audio>
      <audio src="app.vxml"/>`),
    sounds: { 'a b.wav': wav(voice.samplesFor('recording')) },
  }));
  t.same(await call.ended(), ['recording', 'Instead', 'recording']);
  t.match(call.problems().sort(), [/app\.vxml: this is not WAV/, /missing\.wav: there is no such file/]);
});

t.test('submit sends the fields by GET or POST, and runs the reply', async (t) => {
  const web = await webServer(t, {
    '/start': vxml(`<form>
      <field name="pin" type="digits?length=2"/>
      <block><submit next="check?step=1"/></block></form>`),
    '/check': (response) => response.writeHead(302, { location: '/deep/second' }).end(),
    '/deep/second': vxml(`<var name="note" expr="'a&amp;b=é\\n'"/>
      <form><block><submit next="done#last" method="post" namelist="note"/></block></form>`),
    '/deep/done': vxml('<form/><form id="last"><block>Thanks</block></form>'),
  });
  const rig = simulation(t);
  const call = await rig.dial(`${web.origin}/start`);
  await rig.clock.advance(100);
  call.press('07');
  t.same(await call.ended(), ['Thanks']);
  t.same(
    web.requests.slice(-3).map(({ method, url, body }) => [method, url, body]),
    [
      ['GET', '/check?step=1&pin=07', ''],
      ['GET', '/deep/second', ''],
      ['POST', '/deep/done', 'note=a%26b%3D%C3%A9%0A'],
    ],
  );
});

t.test('a failed submit raises its HTTP status, and keeps what was entered out of the log', async (t) => {
  const web = await webServer(t, {
    '/app.vxml': vxml(`<catch event="error.badfetch.http.404">Not found</catch><var name="pin" expr="'secret'"/>
      <form><block><submit next="gone" namelist="pin"/></block></form>`),
  });
  const rig = simulation(t);
  t.same(await (await rig.dial(`${web.origin}/app.vxml`)).ended(), ['Not found']);
  t.match(rig.problems(), [/\/gone: the server answered 404$/]);
  t.notMatch(JSON.stringify(rig.entries), 'secret');
});

t.test('a document from the network cannot read local files', async (t) => {
  const local = pathToFileURL(`${t.testdir({ 'local.vxml': block('Leaked') })}/local.vxml`);
  const web = await webServer(t, { '/app.vxml': block(`<goto next="${local}"/>`) });
  const rig = simulation(t);
  t.notMatch(await (await rig.dial(`${web.origin}/app.vxml`)).ended(), ['Leaked']);
  t.match(rig.problems(), [/may not read local files/]);
});

t.test("leaves share their root's variables and catches until they leave it", async (t) => {
  const leaf = (next) =>
    block(
      `<assign name="visits" expr="visits + 1"/><log expr="application.visits"/>${next}`,
      'application="root.vxml"',
    );
  const call = await callFiles(t, {
    'a.vxml': leaf('<goto next="b.vxml"/>'),
    'b.vxml': leaf('<throw event="leave"/>'),
    'root.vxml': vxml('<var name="visits" expr="0"/><catch event="leave"><goto next="other.vxml"/></catch>'),
    'other.vxml': block('<log expr="typeof visits"/>'),
  });
  await call.ended();
  t.same(call.written(), ['1', '2', 'undefined']);
});

t.test('a root is fetched once for its application, and again for a subdialog or a submit', async (t) => {
  const leaf = (content) => vxml(`<form>${content}</form>`, 'application="moved"');
  const web = await webServer(t, {
    '/a.vxml': leaf('<block><assign name="n" expr="1"/><goto next="b"/></block>'),
    '/b': leaf('<subdialog name="r" src="sub"/><block><goto next="moved#show"/></block>'),
    '/sub': leaf('<block><log expr="n"/><return/></block>'),
    '/moved': (response) => response.writeHead(302, { location: '/root' }).end(),
    '/root': vxml(`<var name="n" expr="0"/><form id="show"><block><log expr="n"/><goto next="d"/></block></form>
      <form id="last"><block><log expr="n"/></block></form>`),
    '/d': vxml('<form><block><log expr="n"/><submit next="root#last"/></block></form>', 'application="root"'),
  });
  const rig = simulation(t);
  await (await rig.dial(`${web.origin}/a.vxml`)).ended();
  t.same(rig.written(), ['0', '1', '1', '0']);
  t.equal(web.requests.map(({ url }) => url).join(' '), '/a.vxml /moved /root /b /sub /moved /root /d /root');
});

t.test('a submit reaches the server although a copy is fresh, unless its maxage allows that', async (t) => {
  const again = vxml(
    `<form><block><submit next="#b"/></block></form>
    <form id="b"><block><submit next="#c" maxage="60"/></block></form><form id="c"><block>Done</block></form>`,
    'xml:base="/elsewhere/"',
  );
  const web = await webServer(t, {
    '/a.vxml': (response) => response.writeHead(200, { 'cache-control': 'max-age=60' }).end(again),
  });
  t.same(await (await simulation(t).dial(`${web.origin}/a.vxml`)).ended(), ['Done']);
  t.same(
    web.requests.map(({ url }) => url),
    ['/a.vxml', '/a.vxml'],
  );
});

const BROKEN = {
  'is not well formed': [
    vxml('<form>\n<block>\n</form>'),
    /app\.vxml:4:7: unexpected close tag \(<block> on line 3 is not closed\)/,
  ],
  'lacks an attribute': [block('\n  <goto/>'), /app\.vxml:3:3: <goto> needs one of: next, expr/],
  'uses an id twice': [vxml('<form id="a"/>\n<menu id="a"/>'), /app\.vxml:3:1: the id "a" is used twice/],
  'is something else': ['<html/>', /app\.vxml:1:1: this is not VoiceXML/],
  'is empty': ['', /app\.vxml:1:1: document must contain a root element/],
};

for (const [problem, [source, line]] of Object.entries(BROKEN)) {
  t.test(`a document that ${problem} is logged with its place, and the call ends`, async (t) => {
    const call = await callFiles(t, { 'app.vxml': source });
    await call.ended();
    t.match(call.problems(), [line]);
  });
}
