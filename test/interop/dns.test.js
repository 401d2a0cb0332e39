import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import t from 'tap';
import { dnsmasq, NEEDS_DNSMASQ } from '../support/dnsmasq.js';
import { NEEDS_SIPP, succeeds } from '../support/sipp.js';
import { sippCallee, toneGateway, tonesIn } from '../support/tone-gateway.js';

const NEEDS = { skip: NEEDS_DNSMASQ.skip || NEEDS_SIPP.skip };

t.jobs = 2;

t.test('a call goes to the second SRV target when the first is silent', { ...NEEDS }, async (t) => {
  const folder = t.testdir();
  const unanswered = [];
  const dead = createSocket('udp4').on('message', (datagram) => unanswered.push(String(datagram)));
  await once(dead.bind(0, '127.0.0.1'), 'listening');
  t.teardown(() => dead.close());
  const callee = await sippCallee(t, folder);
  const name = '_sip._udp.carrier.test';
  const dns = await dnsmasq(t, {
    hosts: ['first.carrier.test', 'second.carrier.test'],
    services: [
      { name, target: 'second.carrier.test', port: callee.port, priority: 20 },
      { name, target: 'first.carrier.test', port: dead.address().port, priority: 10 },
    ],
  });
  const gateway = await toneGateway(t, folder, {
    sip: { dnsServers: dns.address },
    trunks: { carrier: { targets: 'carrier.test', healthCheck: 'off', failoverTimeout: '1s' } },
  });

  await gateway.placeCall();
  await succeeds(t, callee);
  t.same(tonesIn(callee.ear.heard), ['hello']);
  t.match(unanswered[0], /^INVITE sip:5551234@carrier\.test SIP/);
  t.same((await gateway.stats()).trunks[0].servers, [
    { server: `sip:carrier.test at UDP 127.0.0.1:${dead.address().port}`, up: false },
    { server: `sip:carrier.test at UDP 127.0.0.1:${callee.port}`, up: true },
  ]);
});

t.test('a call to a name that DNS lacks fails, and the document is told why', { ...NEEDS }, async (t) => {
  const dns = await dnsmasq(t, { hosts: [], services: [] });
  const gateway = await toneGateway(t, t.testdir(), {
    sip: { dnsServers: dns.address },
    trunks: { carrier: { allow: '127.0.0.1', targets: 'missing.test' } },
  });
  await gateway.placeCall();
  t.match(await gateway.logged(/not placed/), { msg: 'not placed: DNS has no address for missing.test' });
});
