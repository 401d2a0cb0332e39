// Where our calls go.
import t from 'tap';
import { fieldsOf, proves } from '../support/digest.js';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const trunk = (settings, rest = '') => ({
  config: `trunks: {pbx: {${settings}}}\n${rest}`,
  peers: ['127.0.0.2', '127.0.0.3', '127.0.0.4'],
});
const TWO = trunk('targets: [127.0.0.2, 127.0.0.3], healthCheck: off');
const invitesAt = ({ received }) => received.filter(({ method }) => method === 'INVITE');
const challenge = (realm, more = '') => `Digest realm="${realm}", nonce="n-${realm}", qop="auth,auth-int"${more}`;

sipTest(
  t,
  'nothing is dialled except through a trunk or to a listed destination',
  async (t, { dial, servers }) => {
    const refused = [
      'sip:1@127.0.0.3',
      'sip:1@other.test',
      'sip:1@127.0.0.1',
      '0900123',
      'sip:1@127.0.0.3;maddr=127.0.0.2',
    ];
    for (const destination of refused) t.throws(() => dial(destination), { status: 403 });
    for (const destination of ['', 'sip:a b@pbx', 'sip:1@pbx\r\nX: y', 'http://pbx'])
      t.throws(() => dial(destination), { status: 484 });
    const allowed = {
      '1 (23)#': 'sip:123%23@127.0.0.2',
      'sip:alice@pbx;user=phone?Subject=x': 'sip:alice@127.0.0.2;user=phone',
      'sip:bob@127.0.0.2': 'sip:bob@127.0.0.2',
    };
    for (const [destination, uri] of Object.entries(allowed)) {
      dial(destination);
      t.equal((await servers[0].answer()).firstInvite.startLine, `INVITE ${uri} SIP/2.0`);
    }
    dial('sip:1@127.0.0.4');
    await servers[2].answer();
    t.same(servers[1].received, []);
  },
  trunk("targets: 127.0.0.2, dials: '1*', healthCheck: off", 'destinations: 127.0.0.4'),
);

sipTest(t, 'with no configuration, only loopback is dialled', async (t, { dial }) => {
  for (const destination of ['sip:1@192.0.2.1', 'sip:1@example.test', 'tel:+12025550100'])
    t.throws(() => dial(destination), { status: 403 });
});

sipTest(
  t,
  'a target that is silent loses the call to the next, and its late answer gets a BYE',
  async (t, { dial, servers, clock }) => {
    const call = dial('100');
    t.equal((await servers[1].answer()).firstInvite.time, 4000);
    await clock.advance(10_000);
    t.equal(invitesAt(servers[0]).at(-1).time, 3500, 'it is not asked again');
    await (await servers[0].answer()).take('BYE');
    t.has(call, { connected: true, ending: undefined });
    dial('101');
    t.equal((await servers[1].answer()).firstInvite.time, 14_000, 'the next call does not wait for it');
  },
  TWO,
);

sipTest(
  t,
  '503 moves a call to the next target, and any other refusal is final',
  async (t, { dial, servers, clock }) => {
    const [first, second] = servers;
    dial('100');
    first.respond(await first.request('INVITE'), 503);
    await second.answer();
    const busy = dial('101');
    first.respond(await first.request('INVITE'), 486, { headers: { Reason: 'Q.850;cause=17' } });
    await clock.advance(10_000);
    t.has(busy.ending, { by: 'remote', status: 486, reason: '486 Reason (Q.850 17)' });
    const failed = dial('102');
    for (const server of [first, second])
      server.respond(await server.request('INVITE'), 503, {
        headers: { 'Retry-After': server === first ? 60 : undefined },
      });
    await clock.advance(10);
    t.equal(failed.ending.status, 503);
    dial('103');
    await second.answer();
    t.equal(invitesAt(first).length, 3, 'Retry-After keeps calls away');
  },
  TWO,
);

sipTest(
  t,
  'a target that rings for long keeps the call',
  async (t, { dial, servers, clock }) => {
    dial('100');
    servers[0].respond(await servers[0].request('INVITE'), 100);
    await clock.advance(60_000);
    t.same(servers[1].received, []);
  },
  TWO,
);

sipTest(
  t,
  'a hang-up during failover calls no further target',
  async (t, { dial, servers, clock }) => {
    const { session } = dial('100');
    await clock.advance(3000);
    session.hangup();
    await clock.advance(60_000);
    t.same(servers[1].received, []);
  },
  TWO,
);

sipTest(
  t,
  'targets of equal priority share the calls',
  async (t, { dial, servers, clock }) => {
    for (const server of servers)
      server.onMessage = (message) => message.method === 'INVITE' && server.respond(message, 486);
    for (let count = 0; count < 6; count++) dial('100');
    await clock.advance(10);
    t.same(
      servers.map((server) => invitesAt(server).length),
      [0, 3, 3],
    );
  },
  trunk(
    'healthCheck: off, targets: [{uri: 127.0.0.2, priority: 9}, {uri: 127.0.0.3, priority: 1}, {uri: 127.0.0.4, priority: 1}]',
  ),
);

sipTest(
  t,
  'OPTIONS takes a target out of service, and brings it back',
  async (t, { dial, servers, clock, endpoint, problems }) => {
    const statuses = [503, 404];
    for (const [at, server] of servers.entries())
      server.onMessage = (message) =>
        message.method === 'OPTIONS' && statuses[at] && server.respond(message, statuses[at]);
    const health = async () => clock.advance(15_000).then(() => endpoint.stats.trunks[0].servers.map(({ up }) => up));
    t.same(await health(), [false, true]);
    dial('100');
    t.equal((await servers[1].answer()).firstInvite.time, 15_000);
    statuses.splice(0, 2, 200, undefined);
    t.same(await health(), [true, false]);
    t.match(problems(), [/127\.0\.0\.2:5060 is down: 503/, /127\.0\.0\.3:5060 is down: nothing answered/]);
  },
  trunk('targets: [127.0.0.2, 127.0.0.3], healthCheck: 10s'),
);

sipTest(
  t,
  'SRV records are tried by priority, and still used while DNS is down',
  async (t, { dial, servers, network, clock }) => {
    dial('100');
    servers[1].respond(await servers[1].request('INVITE'), 503);
    t.equal((await servers[0].answer()).firstInvite.startLine, 'INVITE sip:100@sip.test SIP/2.0');
    network.zone['_sip._udp.sip.test'] = new Error('timeout');
    await clock.advance(200_000);
    dial('101');
    await t.resolves(servers[1].answer());
  },
  {
    ...trunk('targets: sip.test, healthCheck: off'),
    zone: {
      '_sip._udp.sip.test': [
        { name: 'a.test', port: 5060, priority: 20, weight: 0 },
        { name: 'b.test', port: 5060, priority: 10, weight: 0 },
      ],
      'a.test': ['127.0.0.2'],
      'b.test': ['127.0.0.3'],
    },
  },
);

sipTest(
  t,
  'a name that DNS lacks fails the call with that cause',
  async (t, { dial, clock }) => {
    const call = dial('100');
    await clock.advance(1);
    t.has(call.ending, { by: 'network', status: 503, reason: 'DNS has no address for none.test' });
  },
  trunk('targets: none.test'),
);

sipTest(
  t,
  'an outbound proxy gets the call, with a Route',
  async (t, { dial, servers }) => {
    dial('+4412', { callerId: '555' });
    const invite = await servers[1].request('INVITE');
    t.same(
      [
        invite.startLine,
        invite.header('Route'),
        invite.header('From').split(';')[0],
        invite.header('P-Asserted-Identity'),
      ],
      [
        'INVITE sip:+4412@carrier.test SIP/2.0',
        '<sip:127.0.0.3;lr>',
        '<sip:account@carrier.test>',
        '<sip:555@carrier.test>',
      ],
    );
  },
  trunk('targets: carrier.test, domain: carrier.test, proxy: 127.0.0.3, fromUser: account, healthCheck: off'),
);

sipTest(
  t,
  'a proxy and a server are both answered, in their best algorithms, and so is a BYE',
  async (t, { dial, servers: [server] }) => {
    const { session } = dial('100');
    server.respond(await server.request('INVITE'), 407, {
      headers: { 'Proxy-Authenticate': challenge('proxy', ', opaque="o"') },
    });
    const choices = [
      'Basic realm="server"',
      challenge('server', ', algorithm=SHA3'),
      challenge('server', ', algorithm=SHA-256'),
      challenge('server'),
    ];
    server.respond(await server.request('INVITE'), 401, { headers: { 'WWW-Authenticate': choices } });
    const call = await server.answer();
    const invite = call.firstInvite;
    t.ok(proves(invite, 'sesame') && proves(invite, 'sesame', 'Proxy-Authorization'));
    t.has(fieldsOf(invite.header('Authorization')), { algorithm: 'SHA-256', username: 'us', nc: '00000001' });
    t.has(fieldsOf(invite.header('Proxy-Authorization')), { opaque: 'o', nc: '00000002' });
    await server.next(({ method, cseq }) => method === 'ACK' && cseq === 3);
    session.hangup();
    const first = await call.take('BYE', 401, { headers: { 'WWW-Authenticate': 'Digest realm="old", nonce="1"' } });
    const second = await call.take('BYE');
    t.ok(proves(second, 'sesame') && second.cseq > first.cseq);
  },
  trunk('targets: 127.0.0.2, username: us, password: sesame, healthCheck: off'),
);

sipTest(
  t,
  'a refused password is not tried again, unless only its nonce was stale',
  async (t, { dial, servers: [server], clock }) => {
    const call = dial('100');
    for (const more of ['', ', stale=TRUE', '']) {
      server.respond(await server.request('INVITE'), 401, { headers: { 'WWW-Authenticate': challenge('a', more) } });
    }
    await clock.advance(5000);
    t.same([invitesAt(server).length, call.ending.status], [3, 401]);
  },
  trunk('targets: 127.0.0.2, username: us, password: wrong, healthCheck: off'),
);

sipTest(
  t,
  'a redirect is followed in order of preference, but never to a stranger',
  async (t, { dial, servers }) => {
    const call = dial('100');
    const Contact = '<sip:c@127.0.0.3>;q=0.1, <sip:x@127.0.0.4>;q=1, <sip:b@127.0.0.3>;q=0.5';
    servers[0].respond(await servers[0].request('INVITE'), 302, { headers: { Contact } });
    servers[1].respond(await servers[1].request('INVITE'), 404);
    await servers[1].answer();
    await servers[1].until(() => call.connected);
    t.same(
      invitesAt(servers[1]).map(({ startLine }) => startLine.split(' ')[1]),
      ['sip:b@127.0.0.3', 'sip:c@127.0.0.3'],
    );
    t.same(servers[2].received, []);
  },
  trunk('targets: 127.0.0.2, allow: 127.0.0.3, healthCheck: off'),
);

sipTest(t, 'a redirect loop ends', async (t, { dial, peer, clock }) => {
  peer.onMessage = (message) => message.method === 'INVITE' && peer.respond(message, 302);
  const call = dial();
  await clock.advance(100);
  t.same([invitesAt(peer).length, call.ending.status], [6, 302]);
});

sipTest(
  t,
  'we redirect a caller to a number on its own side',
  async (t, { peer }) => {
    const response = await peer.call().invite({ body: sdp() });
    t.same([response.status, response.header('Contact')], [302, '<sip:200@127.0.0.1>']);
  },
  { onCall: (session) => session.redirect('tel:2-0-0') },
);

sipTest(
  t,
  'keep-alives go to each target',
  async (t, { servers, clock }) => {
    await clock.advance(55_000);
    t.same(
      servers[0].received.map(({ time, text }) => [time, text]),
      [0, 25_000, 50_000].map((time) => [time, '\r\n\r\n']),
    );
  },
  trunk('targets: 127.0.0.2, keepAlive: 25s, healthCheck: off'),
);

sipTest(
  t,
  'a URI that names one target goes to that one first',
  async (t, { dial, servers }) => {
    dial('sip:100@127.0.0.3');
    await servers[1].answer();
    t.same(servers[0].received, []);
  },
  TWO,
);

sipTest(
  t,
  "a redirect off the trunk does not take the trunk's password along",
  async (t, { dial, servers, clock }) => {
    const call = dial('100');
    servers[0].respond(await servers[0].request('INVITE'), 302, { headers: { Contact: '<sip:1@127.0.0.4>' } });
    servers[2].respond(await servers[2].request('INVITE'), 401, { headers: { 'WWW-Authenticate': challenge('a') } });
    await clock.advance(100);
    t.same([invitesAt(servers[2]).length, call.ending.status], [1, 401]);
  },
  trunk('targets: 127.0.0.2, username: us, password: sesame, healthCheck: off', 'destinations: 127.0.0.4'),
);

sipTest(
  t,
  'look-ups that fail do not hide those that work',
  async (t, { dial, servers }) => {
    for (const [index, destination] of ['sip:1@a.test', 'sip:1@b.test'].entries()) {
      dial(destination);
      await t.resolves(servers[index].answer());
    }
  },
  {
    ...trunk('targets: [a.test, b.test], healthCheck: off'),
    zone: {
      '_sip._udp.a.test': new Error('SERVFAIL'),
      'a.test': ['127.0.0.2'],
      '_sip._udp.b.test': ['bad.test', 'good.test'].map((name, priority) => ({
        name,
        port: 5060,
        priority,
        weight: 0,
      })),
      'bad.test': new Error('SERVFAIL'),
      'good.test': ['127.0.0.3'],
    },
  },
);
