import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { CookieJar } from '../../dist/document/cookies.js';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { Library } from '../../dist/document/library.js';
import { decodeText } from '../../dist/document/text.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { webServer } from '../support/web-server.js';

const clock = new VirtualClock();
const fetcher = new SystemFetcher(clock);
t.teardown(() => fetcher.close());

const redirect = (status, location, headers) => (response) =>
  response.writeHead(status, { location, ...headers }).end();
const gzipped = (bytes) => (response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(bytes);

t.test('a file is built once, and again when it changes', async (t) => {
  const url = pathToFileURL(`${t.testdir({ 'a.txt': 'one' })}/a.txt`);
  const library = new Library({ fetcher, build: ({ bytes }) => ({ text: String(bytes) }), capacity: 1000 });
  const [first, second] = await Promise.all([library.load({ url }), library.load({ url })]);
  t.equal(first, second);
  writeFileSync(url, 'three');
  t.same(await library.load({ url }), { text: 'three' });
});

t.test('a look at a file is trusted for a while, and a failed one is not', async (t) => {
  const trusting = new SystemFetcher(clock, { trustsFilesFor: 50 });
  t.teardown(() => trusting.close());
  const url = pathToFileURL(`${t.testdir()}/a.txt`);
  const read = async () => String((await trusting.fetch({ url })).bytes);
  await Promise.all([read(), read()].map((reading) => t.rejects(reading, { message: /there is no such file/ })));
  writeFileSync(url, 'one');
  t.same(await Promise.all([read(), read()]), ['one', 'one']);
  writeFileSync(url, 'three');
  t.equal(await read(), 'one');
  await clock.advance(50);
  t.equal(await read(), 'three');
});

t.test('a server that never answers meets the deadline, or a hang-up', async (t) => {
  const url = new URL('/slow', (await webServer(t, { '/slow': () => {} })).origin);
  await t.rejects(clock.resolve(fetcher.fetch({ url, timeout: 3000 })), {
    message: /slow: it did not arrive within 3000 ms$/,
  });
  const hangup = new AbortController();
  const fetching = fetcher.fetch({ url, signal: hangup.signal });
  hangup.abort();
  await t.rejects(fetching, { message: /abandoned/ });
  t.equal(clock.pendingTimers, 0);
});

t.test('what cannot be fetched is refused with the cause', async (t) => {
  const { origin } = await webServer(t, {
    '/loop': (response) => response.writeHead(302, { location: '/loop' }).end(),
    '/escape': (response) => response.writeHead(302, { location: import.meta.url }).end(),
    '/huge': (response) => response.end(Buffer.alloc(33 * 1024 * 1024)),
    '/nowhere': redirect(302, 'http://['),
    '/swollen': gzipped(gzipSync(Buffer.alloc(33 * 1024 * 1024))),
    '/damaged': gzipped('not gzip'),
    '/reset': (response) => response.destroy(),
  });
  const cases = [
    ['/loop', /redirects more than 10 times/],
    ['/escape', /redirects to a file: URL/],
    ['/huge', /larger than 32 MB/],
    ['/nowhere', /redirects to a malformed URL/],
    ['/swollen', /larger than 32 MB/],
    ['/damaged', /gzip data is damaged/],
    ['/missing', /answered 404/],
    ['data:secret', /^data:\.\.\.: .* needs a comma/],
    ['data:;base64,*secret', /^data:\.\.\.: .* not valid base64/],
    ['/reset', /other side closed/],
    ['ftp://127.0.0.1/a', /ftp: URLs are not supported/],
    [pathToFileURL(t.testdir()), /it is not a file/],
  ];
  for (const [url, message] of cases) await t.rejects(fetcher.fetch({ url: new URL(url, origin) }), { message });
});

t.test('only a local or built-in document may read a file', async (t) => {
  const url = new URL(import.meta.url);
  for (const referrer of [undefined, url, new URL('tipring:/built-in.ccxml')]) {
    t.same((await fetcher.fetch({ url, referrer })).bytes, readFileSync(url));
  }
  for (const referrer of ['http://app.test/', 'https://app.test/', 'data:,text', 'other:thing']) {
    await t.rejects(fetcher.fetch({ url, referrer: new URL(referrer) }), { message: /may not read local files/ });
  }
});

t.test('a data: URL holds its own type and text', async (t) => {
  for (const [url, mediaType, text] of [
    ['data:,caf%C3%A9? 100%', 'text/plain', 'café? 100%'],
    ['data:;charset=iso-8859-1,caf%E9', 'text/plain', 'café'],
    ['data:text/xml;base64,PGEvPg==#part', 'text/xml', '<a/>'],
  ]) {
    const resource = await fetcher.fetch({ url: new URL(url) });
    t.same([resource.mediaType, decodeText(resource)], [mediaType, text]);
  }
});

t.test("a request's charset counts only if neither a mark nor the server says", async (t) => {
  const { origin } = await webServer(t, {
    '/bare': Buffer.from('é', 'latin1'),
    '/marked': '\ufeffé',
    '/named': (response) => response.writeHead(200, { 'content-type': 'text/plain; charset=utf-8' }).end('é'),
  });
  for (const path of ['/bare', '/marked', '/named']) {
    t.equal(decodeText(await fetcher.fetch({ url: new URL(path, origin), charset: 'iso-8859-1' })), 'é');
  }
});

t.test('a gzipped response is unpacked', async (t) => {
  const { origin } = await webServer(t, { '/': gzipped(gzipSync('text')) });
  t.has(await fetcher.fetch({ url: new URL(origin) }), { bytes: Buffer.from('text'), status: 200 });
});

t.test('fetches reuse their connections', async (t) => {
  const sockets = new Set();
  const { origin } = await webServer(t, { '/': (response) => sockets.add(response.socket) && response.end() });
  for (let count = 0; count < 10; count++) await fetcher.fetch({ url: new URL(origin) });
  t.ok(sockets.size <= 2);
});

t.test('fields go in the query, a form or a multipart body, unless a body is given', async (t) => {
  const { origin, requests } = await webServer(t, { '/': '' });
  const url = new URL('/?a=1', origin);
  const fields = [['na"me', 'é &\r\n']];
  await fetcher.fetch({ url, fields });
  await fetcher.fetch({ url, fields, method: 'POST' });
  await fetcher.fetch({ url, fields, method: 'POST', enctype: 'multipart/form-data' });
  await fetcher.fetch({ url, method: 'POST', body: { type: 'application/json', bytes: Buffer.from('{}') } });
  const [query, form, multipart, raw] = requests;
  t.equal(query.url, '/?a=1&na%22me=%C3%A9+%26%0D%0A');
  for (const { body, headers } of [form, multipart])
    t.same([...(await new Response(body, { headers }).formData())], fields);
  t.has(raw, { body: '{}', headers: { 'content-type': 'application/json' } });
  await t.rejects(fetcher.fetch({ url, method: 'POST', enctype: 'text/csv' }), { message: /enctype "text\/csv"/ });
});

t.test('a POST stays one through a 307, and becomes a GET through a 303', async (t) => {
  const { origin, requests } = await webServer(t, { '/a': redirect(307, '/b'), '/b': redirect(303, '/c'), '/c': '' });
  const { url } = await fetcher.fetch({ url: new URL('/a', origin), method: 'POST', fields: [['x', '1']] });
  t.same(
    requests.map(({ method, body }) => method + body),
    ['POSTx=1', 'POSTx=1', 'GET'],
  );
  t.equal(url.pathname, '/c');
});

t.test("cookies are set and sent across redirects, in their own call's jar", async (t) => {
  const { origin, requests } = await webServer(t, {
    '/login': redirect(302, '/menu', { 'set-cookie': ['a=1', 'b=2'] }),
    '/menu': '',
  });
  await fetcher.fetch({ url: new URL('/login', origin), cookies: new CookieJar() });
  await fetcher.fetch({ url: new URL('/menu', origin), cookies: new CookieJar() });
  t.strictSame(
    requests.map(({ headers }) => headers.cookie),
    [undefined, 'a=1; b=2', undefined],
  );
});

t.test('credentials follow a redirect within their origin, and not out of it', async (t) => {
  const other = await webServer(t, { '/': '' });
  const pages = { '/b': redirect(302, other.origin) };
  const { origin, requests } = await webServer(t, pages);
  pages['/a'] = redirect(302, `${origin}/b`);
  await fetcher.fetch({ url: new URL('/a', origin.replace('//', '//user:p%40ss@')) });
  const basic = `Basic ${btoa('user:p@ss')}`;
  t.strictSame(
    [...requests, ...other.requests].map(({ headers }) => headers.authorization),
    [basic, basic, undefined],
  );
});

t.test('HTTPS needs a certificate that is trusted', async (t) => {
  const cwd = t.testdir();
  const command = 'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test';
  execFileSync('openssl', [...command.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(`${cwd}/${name}`, 'utf8'));
  const url = new URL((await webServer(t, { '/': 'text' }, { key, cert })).origin);
  const trusting = new SystemFetcher(clock, { ca: cert });
  t.teardown(() => trusting.close());
  t.equal(String((await trusting.fetch({ url })).bytes), 'text');
  await t.rejects(fetcher.fetch({ url }), { message: /certificate is not trusted: self-signed/ });
});
