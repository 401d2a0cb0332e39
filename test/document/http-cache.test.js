import { EventEmitter, once } from 'node:events';
import t from 'tap';
import { CookieJar } from '../../dist/document/cookies.js';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { Library } from '../../dist/document/library.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { webServer } from '../support/web-server.js';

/** A page that answers with these headers, and with the number of the request. */
function numbered(headers) {
  let count = 0;
  return (response) => response.writeHead(200, headers).end(String(++count));
}

/** A page that the test answers. `next()` gives the response to its next request. */
function held() {
  const arrivals = new EventEmitter();
  const page = (response) => arrivals.emit('request', response);
  return Object.assign(page, { next: async () => (await once(arrivals, 'request'))[0] });
}

async function site(t, page) {
  const clock = new VirtualClock();
  const fetcher = new SystemFetcher(clock);
  t.teardown(() => fetcher.close());
  const { origin, requests } = await webServer(t, { '/page': page });
  const url = new URL('/page', origin);
  const get = async (options) => String((await fetcher.fetch({ url, ...options })).bytes);
  const caller = (name) => {
    const cookies = new CookieJar();
    cookies.accept(url, [`caller=${name}`]);
    return { cookies };
  };
  return { clock, fetcher, url, requests, get, caller };
}

const MINUTE = { 'cache-control': 'max-age=60' };
const DATE = 'Mon, 01 Jan 2024 00:00:00 GMT';
const OLD_FILE = { 'last-modified': DATE };

for (const [what, headers, request, seconds] of [
  ['max-age', MINUTE, {}, 60],
  ['max-age in capitals', { 'cache-control': 'Max-Age=60' }, {}, 60],
  ['s-maxage', { 'cache-control': 'max-age=5, s-maxage=60' }, {}, 60],
  ['Expires', { date: DATE, expires: 'Mon, 01 Jan 2024 00:00:30 GMT' }, {}, 30],
  ['an Age', { ...MINUTE, age: '50' }, {}, 10],
  ['only Last-Modified', OLD_FILE, {}, 300],
  ['a shorter maxage', MINUTE, { maxAge: 10 }, 10],
  ['a longer maxage', MINUTE, { maxAge: 600 }, 60],
  ['maxstale', MINUTE, { maxStale: 30 }, 90],
  ['maxstale and maxage', MINUTE, { maxStale: 30, maxAge: 70 }, 70],
  ['maxstale and no headers', {}, { maxStale: 30 }, 30],
  ['maxstale and must-revalidate', { 'cache-control': 'max-age=60, must-revalidate' }, { maxStale: 30 }, 60],
]) {
  t.test(`with ${what}, a copy serves for ${seconds} s`, async (t) => {
    const { clock, get } = await site(t, numbered(headers));
    await get(request);
    await clock.advance(seconds * 1000 - 1);
    t.equal(await get(request), '1');
    await clock.advance(2);
    t.equal(await get(request), '2');
  });
}

for (const [validator, value, condition] of [
  ['etag', '"v1"', 'if-none-match'],
  ['last-modified', DATE, 'if-modified-since'],
]) {
  t.test(`a copy is revalidated by its ${validator}, and is not built again`, async (t) => {
    const { clock, fetcher, url, requests } = await site(t, (response, { headers }) => {
      if (headers[condition] === value) response.writeHead(304).end();
      else response.writeHead(200, { ...MINUTE, [validator]: value }).end('text');
    });
    const library = new Library({ fetcher, build: (resource) => ({ ...resource }), capacity: 1000 });
    const first = await library.load({ url });
    t.equal(await library.load({ url, maxAge: 0 }), first);
    t.has(requests[1].headers, { [condition]: value, 'cache-control': 'max-age=0' });
    await clock.advance(61_000);
    t.equal((await fetcher.fetch({ url })).status, 200);
    t.equal(await library.load({ url }), first);
    t.equal(requests.length, 3, 'the 304 made it fresh again');
  });
}

for (const [what, headers] of [
  ['no-store', { 'cache-control': 'no-store, max-age=60' }],
  ['no-cache', { 'cache-control': 'no-cache' }],
  ['private', { 'cache-control': ['max-age=60', 'Private'] }],
  ['Set-Cookie', { 'cache-control': 'public, max-age=60', 'set-cookie': 'id=1' }],
  ['Vary: *', { ...MINUTE, vary: '*' }],
]) {
  t.test(`a response with ${what} reaches no other call, at once or later`, async (t) => {
    const { get } = await site(t, numbered(headers));
    t.same((await Promise.all([get(), get(), get()])).sort(), ['1', '2', '3']);
    t.equal(await get({ maxStale: 600 }), '4');
  });
}

for (const [what, headers] of [
  ['no cache headers', {}],
  ['only Last-Modified', OLD_FILE],
  ['Vary: Cookie', { ...MINUTE, vary: 'Accept-Encoding, Cookie' }],
]) {
  t.test(`the answer to a cookie stays with its call if it has ${what}`, async (t) => {
    const { get, caller } = await site(t, (response, request) => {
      response.writeHead(200, headers).end(request.headers.cookie ?? 'nobody');
    });
    const callers = [caller('a'), caller('b'), {}];
    const expected = ['caller=a', 'caller=b', 'nobody'];
    t.same(await Promise.all(callers.map(get)), expected);
    for (const [index, name] of ['c', 'd'].entries()) {
      await get({ ...callers[index], maxAge: 0 });
      t.equal(await get({ ...caller(name), maxStale: 600 }), `caller=${name}`);
    }
  });
}

t.test('requests with different credentials share nothing', async (t) => {
  const { get, url } = await site(t, numbered({ 'cache-control': 'public, max-age=60' }));
  const as = (user) => get({ url: new URL(url.href.replace('//', `//${user}:secret@`)) });
  t.same((await Promise.all([as('a'), as('b'), get()])).sort(), ['1', '2', '3']);
});

t.test('a hundred calls that want one plain page cause one fetch', async (t) => {
  const { get } = await site(t, numbered({}));
  t.same(await Promise.all(Array.from({ length: 100 }, () => get())), Array(100).fill('1'));
  t.equal(await get(), '2');
});

t.test('a hundred calls with cookies of their own share a cacheable file', async (t) => {
  const { get, caller } = await site(t, numbered(MINUTE));
  t.same(await Promise.all(Array.from({ length: 100 }, (_, index) => get(caller(index)))), Array(100).fill('1'));
  t.equal(await get(caller('late')), '1');
});

t.test('calls do not queue for a page that is known to be personal', async (t) => {
  const page = held();
  const { get } = await site(t, page);
  const first = get();
  (await page.next()).writeHead(200, { 'cache-control': 'private' }).end();
  await first;
  const slow = get();
  const slowResponse = await page.next();
  const quick = get();
  (await page.next()).end('quick');
  t.equal(await quick, 'quick');
  slowResponse.end('slow');
  t.equal(await slow, 'slow');
});

t.test("one waiter's hang-up or timeout does not fail the others", async (t) => {
  const page = held();
  const { clock, get, requests } = await site(t, page);
  const hangup = new AbortController();
  const [first, hasty, patient] = [get({ signal: hangup.signal }), get({ timeout: 100 }), get()];
  const response = await page.next();
  hangup.abort();
  await t.rejects(first, { message: /abandoned/ });
  await t.rejects(clock.resolve(hasty), { message: /within 100 ms/ });
  response.end('text');
  t.same([await patient, requests.length], ['text', 1]);
});

t.test('a fetch is dropped when all have left, and the next starts afresh', async (t) => {
  const page = held();
  const { get } = await site(t, page);
  const hangup = new AbortController();
  const waiters = Promise.allSettled([get({ signal: hangup.signal }), get({ signal: hangup.signal })]);
  const closed = once(await page.next(), 'close');
  hangup.abort();
  const again = get();
  (await page.next()).end('text');
  await Promise.all([closed, waiters]);
  t.equal(await again, 'text');
});

t.test('late calls do not join a request that is stuck', async (t) => {
  const page = held();
  const { clock, get } = await site(t, page);
  const stuck = get();
  await page.next();
  await clock.advance(6000);
  const late = get();
  (await page.next()).end('text');
  t.equal(await late, 'text');
  await t.rejects(clock.resolve(stuck), { message: /did not arrive/ });
});

t.test('a POST is never cached or merged, and drops the copy', async (t) => {
  const { get } = await site(t, numbered(MINUTE));
  await get();
  t.same((await Promise.all([get({ method: 'POST' }), get({ method: 'POST' })])).sort(), ['2', '3']);
  t.equal(await get(), '4');
});

t.test('an answer that a POST has overtaken is not stored', async (t) => {
  const page = held();
  const { get } = await site(t, page);
  const reading = get();
  const outdated = await page.next();
  const writing = get({ method: 'POST' });
  (await page.next()).end();
  await writing;
  outdated.writeHead(200, MINUTE).end('old');
  await reading;
  const again = get();
  (await page.next()).end('new');
  t.equal(await again, 'new');
});

t.test('a full cache drops what was used longest ago', async (t) => {
  const body = Buffer.alloc(30 * 1024 * 1024);
  const { fetcher, url, requests } = await site(t, (response) => response.writeHead(200, MINUTE).end(body));
  for (const n of '1234551') await fetcher.fetch({ url, fields: [['n', n]] });
  t.equal(requests.map((request) => request.url.at(-1)).join(''), '123451');
});
