// Who may use the HTTP port.
import t from 'tap';
import { loadConfiguration } from '../../dist/gateway/config/load.js';
import { whyNotAdmitted } from '../../dist/ops/access.js';
import { httpRig } from '../support/http-rig.js';

const TOKEN = 'correct:horse-battery';
const basic = (credentials) => `Basic ${Buffer.from(credentials).toString('base64')}`;

/** The statuses that both processors give to these headers. */
async function statuses(rig, sessionid, headers) {
  const created = await rig.ask('/ccxml/createsession', { uri: 'app.ccxml' }, { headers });
  const sent = await rig.ask('/ccxml/basichttp', { sessionid, name: 'hello' }, { headers });
  return [created.status, sent.status];
}

t.test('without a token, programs on this machine are served, and other web sites are not', async (t) => {
  const rig = await httpRig(t, {});
  const session = await rig.start();
  for (const headers of [
    { origin: 'https://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { host: 'other.example', origin: 'http://other.example' },
    { host: '127.0.0.1.other.example' },
  ])
    t.same(await statuses(rig, session, headers), [403, 403], JSON.stringify(headers));
  await rig.clock.advance(100);
  t.same(rig.names(), ['ccxml.loaded']);
  for (const headers of [{}, { host: 'localhost:1' }, { host: '[::1]' }, { origin: rig.origin }])
    t.same(await statuses(rig, session, headers), [200, 204], JSON.stringify(headers));
});

t.test('without a token, a peer off loopback is refused whatever host it names', async (t) => {
  const from = (remoteAddress) => whyNotAdmitted({ headers: { host: 'localhost' }, socket: { remoteAddress } })?.status;
  t.same(['192.0.2.1', '::ffff:192.0.2.1', undefined].map(from), [403, 403, 403]);
  t.same(['127.0.0.2', '::1', '::ffff:127.0.0.1'].map(from), [undefined, undefined, undefined]);
});

t.test('a token must be shown, even on loopback', async (t) => {
  const rig = await httpRig(t, {}, { http: `{ token: "${TOKEN}" }` });
  const session = await rig.start();
  for (const authorization of ['', 'Bearer', `Bearer ${TOKEN}x`, `Bearer ${TOKEN.slice(0, -1)}`, basic('a:b')])
    t.same(await statuses(rig, session, { authorization }), [401, 401], authorization);
  t.equal((await rig.ask('/ccxml/basichttp')).headers['www-authenticate'], 'Bearer');
  for (const authorization of [`Bearer ${TOKEN}`, `bearer ${TOKEN}`, basic(`anyone:${TOKEN}`)])
    t.same(await statuses(rig, session, { authorization, host: 'gateway.example' }), [200, 204], authorization);
});

t.test('/healthz needs no token, and without it tells nothing more', async (t) => {
  const rig = await httpRig(t, {}, { http: `{ token: "${TOKEN}" }` });
  // The figures come on the virtual clock, which stands still while a real request is awaited.
  const stats = await rig.clock.resolve(rig.gateway.stats());
  t.capture(rig.gateway, 'stats', async () => stats);
  const health = async (headers) => JSON.parse((await rig.ask('/healthz', {}, { method: 'GET', headers })).body);
  t.same(await health({}), { status: 'ok' });
  t.has(await health({ authorization: `Bearer ${TOKEN}` }), { status: 'ok', calls: 0 });
});

t.test('an address off loopback needs a token that is long enough', async (t) => {
  const folder = t.testdir({
    'none.yaml': 'http: { address: 192.0.2.1 }',
    'short.yaml': 'http: { address: 192.0.2.1, token: secret }',
  });
  t.throws(() => loadConfiguration(`${folder}/none.yaml`), /none\.yaml:1:.*needs a "token"/);
  t.throws(() => loadConfiguration(`${folder}/short.yaml`), /^(?!.*secret).*at least 16 characters/s);
});
