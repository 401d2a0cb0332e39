import t from 'tap';
import { proves } from '../support/digest.js';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const CARRIER = {
  config:
    'trunks: {carrier: {targets: [127.0.0.2, 127.0.0.3], domain: carrier.test, username: us, password: sesame, register: true, healthCheck: off}}',
  peers: ['127.0.0.2', '127.0.0.3'],
};
const CHALLENGE = { headers: { 'WWW-Authenticate': 'Digest realm="c", nonce="1", algorithm=SHA-256, qop="auth"' } };

async function grant(registrar, headers = {}) {
  const request = await registrar.request('REGISTER');
  registrar.respond(request, 200, { headers: { Contact: undefined, ...headers } });
  return request;
}

sipTest(
  t,
  'we register with digest, renew in time, and unregister at the end',
  async (t, { servers: [registrar], endpoint, clock, entries }) => {
    registrar.respond(await registrar.request('REGISTER'), 401, CHALLENGE);
    const first = await grant(registrar, {
      Contact: '<sip:us@192.0.2.9>;expires=3000, <sip:us@127.0.0.1:5060>;expires=200',
    });
    t.same(
      [first.startLine, first.header('To'), first.header('Contact'), first.header('Expires'), proves(first, 'sesame')],
      ['REGISTER sip:carrier.test SIP/2.0', '<sip:us@carrier.test>', '<sip:us@127.0.0.1:5060>', '600', true],
    );
    const renewal = await grant(registrar);
    t.same([renewal.time, renewal.header('Call-ID'), renewal.cseq], [140_000, first.header('Call-ID'), first.cseq + 1]);
    await clock.advance(1);
    t.ok(endpoint.stats.trunks[0].registered);
    const closing = endpoint.close(2000);
    t.equal((await grant(registrar)).header('Expires'), '0');
    await clock.resolve(closing);
    t.notMatch(JSON.stringify(entries), /sesame/);
  },
  CARRIER,
);

sipTest(
  t,
  '423 raises the time that we ask for',
  async (t, { servers: [registrar] }) => {
    registrar.respond(await registrar.request('REGISTER'), 423, { headers: { 'Min-Expires': 3600 } });
    t.equal((await grant(registrar)).header('Expires'), '3600');
  },
  CARRIER,
);

sipTest(
  t,
  'a silent registrar is passed over for the next',
  async (t, { servers }) => {
    t.equal((await grant(servers[1])).time, 4000);
  },
  CARRIER,
);

sipTest(
  t,
  'a wrong password is logged, and tried again ever more slowly',
  async (t, { servers: [registrar], clock, problems, endpoint }) => {
    registrar.onMessage = (request) => registrar.respond(request, 401, CHALLENGE);
    await clock.advance(800_000);
    t.same([...new Set(registrar.received.map(({ time }) => time / 1000))], [0, 60, 180, 420, 720]);
    t.match(problems()[0], /registration failed: 401 Reason; check the username and password/);
    t.equal(endpoint.stats.trunks[0].registered, false);
  },
  CARRIER,
);

sipTest(
  t,
  'a call to our account is routed by the number in To',
  async (t, { servers: [registrar], calls }) => {
    await grant(registrar);
    await registrar.call('sip:us@127.0.0.1').invite({ body: sdp(), headers: { To: '<sip:+4412@carrier.test>' } });
    const [{ session }] = calls;
    t.equal(session.trunk.calledNumber(session.invite), '+4412');
  },
  CARRIER,
);
