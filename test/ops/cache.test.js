import t from 'tap';
import { levelAt, sines, wav } from '../support/audio.js';
import { httpRig } from '../support/http-rig.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const FOR_A_DAY = { 'cache-control': 'public, max-age=86400' };
const cached = (body) => (response) => response.writeHead(200, FOR_A_DAY).end(body);

async function cacheRig(t, pages, files) {
  const web = await webServer(t, pages);
  const rig = await httpRig(t, {}, { files: files?.(web.origin) });
  // Its sockets close in real time, which the virtual clock would not wait for.
  t.teardown(() => rig.fetcher.close());
  async function urls(method, selection = {}) {
    const { body } = await rig.ask(`/api/cache?${new URLSearchParams(selection)}`, {}, { method });
    return JSON.parse(body).entries.map(({ url }) => url.replace(web.origin, ''));
  }
  const load = (path) => rig.fetcher.fetch({ url: new URL(path, web.origin) });
  return Object.assign(rig, { web, urls, load });
}

t.test('after an expiry, the next call gets the new document, script, grammar and audio', async (t) => {
  const site = (key, hertz) => ({
    '/app.vxml': cached(
      vxml(`<script src="a.js"/><form><field name="x"><grammar src="a.grxml"/><audio src="a.wav"/>
        <filled><log expr="'document ${key}, script ' + version + ', key ' + x"/></filled></field></form>`),
    ),
    '/a.js': cached(`var version = ${key}`),
    '/a.grxml': cached(
      `<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" mode="dtmf" root="r"><rule id="r">${key}</rule></grammar>`,
    ),
    '/a.wav': cached(wav(sines([hertz], 1000))),
  });
  const pages = site(1, 500);
  const rig = await cacheRig(t, pages, (origin) => ({ 'tipring.yaml': `application: ${origin}/app.vxml` }));
  async function call(key) {
    const phone = await rig.caller();
    await rig.clock.advance(600);
    const pitch = [500, 1100].find((hertz) => levelAt(phone.media.heard.subarray(-1600), hertz) > -15);
    phone.media.press(key);
    await phone.untilHungUpOn();
    return [pitch, rig.written().at(-1)];
  }
  await call('1');
  Object.assign(pages, site(2, 1100));
  t.same(await call('1'), [500, 'document 1, script 1, key 1']);
  t.same(await rig.urls('DELETE', { url: `${rig.web.origin}/a*` }), ['/a.grxml', '/a.js', '/a.wav', '/app.vxml']);
  t.same(await call('2'), [1100, 'document 2, script 2, key 2']);
});

t.test('entries are chosen by URL, pattern and age, and show no secret', async (t) => {
  const rig = await cacheRig(t, { '/a.wav': cached('a'), '/b.vxml': cached('b'), '/gr%C3%BC%20n.wav': cached('c') });
  const { origin } = rig.web;
  await rig.load(`${origin.replace('//', '//user:hunter2@')}/a.wav`);
  await rig.load('/b.vxml?pin=1234');
  await rig.clock.advance(90_000);
  await Promise.all(['/b.vxml?pin=5678', '/grü n.wav'].map(rig.load));
  const [a, b, c] = ['/a.wav', '/b.vxml?...', '/gr%C3%BC%20n.wav'];
  for (const [selection, expected] of [
    [{}, [a, b, b, c]],
    [{ url: `${origin.toUpperCase()}/a.wav#top` }, [a]],
    [{ url: `${origin}/a` }, []],
    [{ url: `${origin}/b.vxml` }, [b, b]],
    [{ url: `${origin}/b.vxml?pin=1234` }, [b]],
    [{ url: '*.wav' }, [a, c]],
    [{ url: '*/grü n*' }, [c]],
    [{ url: '*a.wav*.wav' }, []],
    [{ url: '*hunter2*' }, []],
    [{ olderThan: '1m' }, [a, b]],
    [{ olderThan: '1m', url: '*.wav' }, [a]],
  ])
    t.same(await rig.urls('GET', selection), expected, JSON.stringify(selection));
  const { body } = await rig.ask('/api/cache?url=*/a.wav', {}, { method: 'GET' });
  t.same(JSON.parse(body).entries, [{ url: origin + a, status: 200, bytes: 1, age: 90, freshFor: 86_310 }]);

  for (const query of ['', 'uri=x', 'olderThan=old', 'olderThan='])
    t.equal((await rig.ask(`/api/cache?${query}`, {}, { method: 'DELETE' })).status, 400, `"${query}" is refused`);
  t.same(await rig.urls('DELETE', { url: '' }), []);
  t.same(await rig.urls('DELETE', { olderThan: '1m' }), [a, b]);
  t.same(await rig.urls('GET'), [b, c]);
});

t.test('a cached redirect takes its target with it', async (t) => {
  const moved = (response) => response.writeHead(301, { ...FOR_A_DAY, location: '/new' }).end();
  const rig = await cacheRig(t, { '/old': moved, '/new': cached('x') });
  await rig.load('/old');
  t.same(await rig.urls('DELETE', { url: '*/old' }), ['/new', '/old']);
});

t.test('an answer that is on its way during an expiry is not kept', async (t) => {
  const pages = {};
  const asked = new Promise((resolve) => Object.assign(pages, { '/slow': resolve }));
  const rig = await cacheRig(t, pages);
  const loading = rig.load('/slow');
  const response = await asked;
  await rig.urls('DELETE', { url: '*/slow' });
  pages['/slow'] = cached('new');
  cached('old')(response);
  t.same([String((await loading).bytes), String((await rig.load('/slow')).bytes)], ['old', 'new']);
});
