// Who may read calls and figures, hang up, drain, and open a WebSocket.
import { once } from 'node:events';
import { request } from 'node:http';
import t from 'tap';
import { serveHttp } from '../../dist/ops/http-server.js';
import { httpRig } from '../support/http-rig.js';

const TOKEN = 'correct-horse-battery';
const OTHER_SITES = [
  { origin: 'https://other.example' },
  { origin: 'null' },
  { origin: 'http://127.0.0.1:1' },
  { 'sec-fetch-site': 'cross-site' },
  { 'sec-fetch-site': 'same-site' },
  // A name of the attacker's that now points at loopback.
  { host: 'other.example', 'sec-fetch-site': 'same-origin' },
  { host: 'other.example', origin: 'http://other.example' },
  { host: 'localhost.other.example' },
];

async function guardedRig(t, options) {
  const rig = await httpRig(t, {}, options);
  await rig.caller();
  const { connectionid: id } = await rig.event('connection.connected');
  // The figures come on the virtual clock, which stands still while a real request is awaited.
  const stats = await rig.clock.resolve(rig.gateway.stats());
  t.capture(rig.gateway, 'stats', async () => stats);
  const reads = ['/api/calls', `/api/calls/${id}`, '/metrics', '/api/status'].map((path) => ['GET', path]);
  const routes = [...reads, ['DELETE', `/api/calls/${id}`], ['POST', '/api/drain']];
  rig.statuses = async (headers) => {
    const statuses = [];
    for (const [method, path] of routes) statuses.push((await rig.ask(path, {}, { method, headers })).status);
    return statuses;
  };
  return rig;
}

t.test('without a token, no other web site reads or steers calls', async (t) => {
  const rig = await guardedRig(t);
  for (const headers of OTHER_SITES) t.same(await rig.statuses(headers), Array(6).fill(403), JSON.stringify(headers));
  const preflight = await rig.ask('/api/calls/x', {}, { method: 'OPTIONS', headers: OTHER_SITES[0] });
  t.same([preflight.status, preflight.headers['access-control-allow-origin']], [403, undefined]);
  t.has(rig.gateway.control, { state: 'running', calls: { liveCount: 1 } });
  t.same(await rig.statuses({ origin: rig.origin, 'sec-fetch-site': 'same-origin' }), [200, 200, 200, 200, 204, 202]);
});

t.test('with a token, every route but the probes needs it', async (t) => {
  const rig = await guardedRig(t, { http: `{ token: ${TOKEN} }` });
  for (const headers of [{}, { authorization: 'Bearer wrong' }, { cookie: `token=${TOKEN}` }])
    t.same(await rig.statuses(headers), Array(6).fill(401), JSON.stringify(headers));
  const ready = async () => (await rig.ask('/readyz', {}, { method: 'GET' })).status;
  t.equal(await ready(), 200);
  t.same(await rig.statuses({ authorization: `Bearer ${TOKEN}` }), [200, 200, 200, 200, 204, 202]);
  t.equal(await ready(), 503);
});

t.test('a WebSocket is guarded as any route is', async (t) => {
  let token;
  const upgrade = (_, socket) => socket.end('HTTP/1.1 101 OK\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n');
  const routes = [{ method: 'UPGRADE', path: '/socket', upgrade }];
  const server = await serveHttp({ address: { ip: '127.0.0.1', port: 0 }, routes, token: () => token });
  t.teardown(() => server.close());
  const origin = `http://127.0.0.1:${server.address.port}`;
  async function status(extra) {
    const headers = { connection: 'upgrade', upgrade: 'websocket', ...extra };
    const outgoing = request(`${origin}/socket`, { headers, agent: false }).end();
    const [{ statusCode, socket }] = await Promise.race([once(outgoing, 'response'), once(outgoing, 'upgrade')]);
    socket.destroy();
    return statusCode;
  }
  for (const headers of OTHER_SITES) t.equal(await status(headers), 403, JSON.stringify(headers));
  t.equal(await status({ origin }), 101);
  token = TOKEN;
  const offering = (text) => ({ 'sec-websocket-protocol': `phone, bearer.${Buffer.from(text).toString('base64url')}` });
  t.same([await status({ origin }), await status(offering('wrong')), await status(offering(TOKEN))], [401, 401, 101]);
});
