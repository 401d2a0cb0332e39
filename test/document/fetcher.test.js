import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { Library } from '../../dist/document/library.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { webServer } from '../support/web-server.js';

const clock = new VirtualClock();
const fetcher = new SystemFetcher(clock);
t.teardown(() => fetcher.close());

t.test('a file is built once, and again when it changes', async (t) => {
  const url = pathToFileURL(`${t.testdir({ 'a.txt': 'one' })}/a.txt`);
  const library = new Library({ fetcher, build: ({ bytes }) => ({ text: String(bytes) }), capacity: 1000 });
  const [first, second] = await Promise.all([library.load({ url }), library.load({ url })]);
  t.equal(first, second);
  writeFileSync(url, 'three');
  t.same(await library.load({ url }), { text: 'three' });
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
    '/reset': (response) => response.destroy(),
  });
  const cases = [
    ['/loop', /redirects more than 10 times/],
    ['/escape', /redirects to a file: URL/],
    ['/huge', /larger than 32 MB/],
    ['/reset', /other side closed/],
    ['ftp://127.0.0.1/a', /ftp: URLs are not supported/],
    [pathToFileURL(t.testdir()), /it is not a file/],
  ];
  for (const [url, message] of cases) await t.rejects(fetcher.fetch({ url: new URL(url, origin) }), { message });
});
