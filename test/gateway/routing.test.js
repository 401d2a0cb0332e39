import { writeFileSync } from 'node:fs';
import t from 'tap';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const app = (name) => vxml(`<form><block><log>${name}</log></block><field name="x" type="digits"/></form>`);
const APPS = Object.fromEntries(
  ['exact', 'pattern', 'star', 'default', 'fallback'].map((name) => [`${name}.vxml`, app(name)]),
);

async function routeOf(rig, number, options) {
  const { status } = await (await rig.phone(options)).dial(number);
  await rig.clock.advance(100);
  return status === 200 ? rig.written().at(-1) : status;
}

t.test('an exact number wins over a pattern, and the default takes the rest', async (t) => {
  const routes = "{'1??': pattern.vxml, 100: exact.vxml, '+44*': star.vxml, '\\*97': exact.vxml}";
  const rig = await gatewayRig(t, { ...APPS, 'tipring.yaml': `routes: ${routes}\napplication: default.vxml` });
  const expected = {
    100: 'exact',
    101: 'pattern',
    1010: 'default',
    '+44': 'star',
    '%2B44117': 'star',
    '*97': 'exact',
    97: 'default',
  };
  for (const [number, name] of Object.entries(expected)) t.equal(await routeOf(rig, number), name, number);
});

t.test('with no default, an unknown number gets 404', async (t) => {
  t.equal(await routeOf(await gatewayRig(t, { ...APPS, 'tipring.yaml': 'routes: {100: exact.vxml}' }), '101'), 404);
});

t.test('the fallback takes a call whose application cannot be loaded, and a good one is fetched once', async (t) => {
  const { origin, requests } = await webServer(t, { '/good.vxml': app('good'), '/broken': '<vxml>' });
  const routes = ['good.vxml', 'gone.vxml', 'gone.ccxml', 'broken'].map(
    (page, number) => `${number}: '${origin}/${page}'`,
  );
  const rig = await gatewayRig(t, { ...APPS, 'tipring.yaml': `routes: {${routes}}\nfallback: fallback.vxml` });
  t.same([await routeOf(rig, '0'), requests.length], ['good', 1]);
  for (const number of '123') t.equal(await routeOf(rig, number), 'fallback');
  t.match(rig.problems()[0], /gone\.vxml: the server answered 404; the fallback takes the call/);
});

t.test('a reload serves new calls and drops no old one, and a bad one changes nothing', async (t) => {
  const config = (name, ip) => `application: ${name}.vxml\ntrunks: {pbx: {allow: ${ip}, limits: {calls: 2}}}`;
  const rig = await gatewayRig(t, { ...APPS, 'tipring.yaml': config('exact', '127.0.0.1') });
  const reload = (text) => {
    writeFileSync(`${rig.folder}/tipring.yaml`, text);
    return rig.clock.resolve(rig.gateway.reload());
  };
  const old = await rig.caller();
  await reload(`${config('star', '127.0.0.2')}\nsip: {port: 5070}`);
  await t.rejects(reload('aplication: pattern.vxml'));
  t.match(rig.problems(), [/sip\.port changes only at a restart/, /1:1: "aplication"/, /the old one stays/]);
  t.equal(await routeOf(rig, '1'), 403);
  t.equal(await routeOf(rig, '1', { ip: '127.0.0.2' }), 'star');
  t.equal(await routeOf(rig, '1', { ip: '127.0.0.2' }), 503, 'the old call still counts');
  t.equal((await old.hangUp()).status, 200);
});

t.test('a reload leaves an unchanged registration alone, and removes one that is gone', async (t) => {
  const carrier = 'trunks: {c: {targets: 127.0.0.2, register: on, registerAs: us, healthCheck: off}}';
  const rig = await gatewayRig(t, { ...APPS, 'tipring.yaml': `application: exact.vxml\n${carrier}` });
  const { sip } = await rig.phone({ ip: '127.0.0.2', port: 5060 });
  sip.onMessage = (request) => sip.respond(request, 200);
  for (const text of [`application: star.vxml\n${carrier}`, 'application: star.vxml']) {
    await rig.clock.advance(1000);
    writeFileSync(`${rig.folder}/tipring.yaml`, text);
    await rig.clock.resolve(rig.gateway.reload());
  }
  await rig.clock.advance(1000);
  t.same(
    sip.received.map((request) => request.header('Expires')),
    ['600', '0'],
  );
});
