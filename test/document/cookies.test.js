import t from 'tap';
import { CookieJar } from '../../dist/document/cookies.js';

const url = new URL('https://app.example.com/ivr/start');

function jarWith(...headers) {
  const jar = new CookieJar();
  jar.accept(url, headers);
  return jar;
}

t.test('a cookie goes only to its own site, path and scheme', async (t) => {
  const jar = jarWith('a=1', 'b=2; Domain=example.com; Path=/; Secure');
  t.equal(jar.headerFor(url), 'a=1; b=2');
  t.equal(jar.headerFor(new URL('https://www.example.com/ivr/start')), 'b=2');
  t.equal(jar.headerFor(new URL('http://app.example.com/other')), undefined);
});

t.test('foreign, malformed and oversized cookies are ignored', async (t) => {
  const jar = jarWith('a=1; Domain=example.org', 'b=1; Domain=com', 'nonsense', `c=${'x'.repeat(5000)}`);
  t.equal(jar.headerFor(url), undefined);
});

t.test('a server can replace and remove a cookie', async (t) => {
  t.equal(jarWith('a=1', 'b=1', 'a=2; Max-Age=60', 'b=; Max-Age=0').headerFor(url), 'a=2');
});

t.test('a jar keeps the 50 newest cookies', async (t) => {
  const cookies = Array.from({ length: 60 }, (_, index) => `c${index}=1`);
  t.equal(jarWith(...cookies).headerFor(url), cookies.slice(10).join('; '));
});
