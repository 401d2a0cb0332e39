// Whose calls are taken.
import t from 'tap';
import { authorization } from '../support/digest.js';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const from = (rig, ip) => rig.openPeer({ ip, port: 0 });
const statusFrom = async (rig, ip, method = 'INVITE') =>
  (await (await from(rig, ip)).call().ask(method, { body: sdp() })).status;
const trunkOf = ({ session }) => session.trunk.settings.name;

sipTest(
  t,
  "calls come from a trunk's ranges and targets, and a stranger gets 403 for anything",
  async (t, rig) => {
    for (const ip of ['127.1.2.3', '127.0.0.7']) t.equal(await statusFrom(rig, ip), 200);
    t.same(rig.calls.map(trunkOf), ['pbx', 'carrier']);
    for (const method of ['INVITE', 'OPTIONS', 'REGISTER', 'BYE'])
      t.equal(await statusFrom(rig, '127.0.0.1', method), 403);
    t.match(rig.problems()[0], /no trunk admits a request from 127\.0\.0\.1/);
  },
  {
    config: 'trunks: {pbx: {allow: 127.1.0.0/16}, carrier: {targets: sip.test, healthCheck: off}}',
    zone: { 'sip.test': ['127.0.0.7'] },
  },
);

sipTest(
  t,
  'a stranger who knows a call can neither end nor replace it',
  async (t, rig) => {
    const call = (await from(rig, '127.0.0.2')).call();
    const answer = await call.invite();
    const stranger = Object.assign(rig.peer.call(), { id: call.id, tag: call.tag, to: call.to, cseq: 5 });
    t.equal((await stranger.ask('BYE')).status, 403);
    const headers = { Replaces: `${call.id};from-tag=${call.tag};to-tag=${answer.header('To').split('tag=')[1]}` };
    t.equal(
      (await (await from(rig, '127.0.0.3')).call().invite({ body: sdp(), headers })).status,
      403,
      'nor can another trunk',
    );
    t.equal(rig.calls[0].ending, undefined);
  },
  { config: 'trunks: {a: {allow: 127.0.0.2}, b: {allow: 127.0.0.3}}' },
);

for (const algorithm of ['MD5', 'SHA-256']) {
  sipTest(
    t,
    `a caller proves its password with ${algorithm}, once for each count`,
    async (t, rig) => {
      const challenge = (await rig.peer.call().invite()).header('WWW-Authenticate');
      t.match(challenge, `algorithm=${algorithm}`);
      const attempt = (changes, peer = rig.peer) => {
        const Authorization = authorization(challenge, {
          username: 'pbx',
          password: 'right',
          uri: 'sip:1000@127.0.0.1',
          ...changes,
        });
        return peer.call().invite({ body: sdp(), headers: { Authorization } });
      };
      const isStale = (response) => response.status === 401 && /stale=true/.test(response.header('WWW-Authenticate'));
      t.equal((await attempt({ password: 'wrong' })).status, 403);
      t.equal((await attempt({ username: 'other' })).status, 403);
      t.equal((await attempt()).status, 200);
      t.ok(isStale(await attempt()), 'a replay');
      t.ok(isStale(await attempt({ nc: '00000002' }, await from(rig, '127.0.0.2'))), 'from another address');
      t.equal((await attempt({ nc: '00000002' })).status, 200);
      await rig.clock.advance(61_000);
      t.ok(isStale(await attempt({ nc: '00000003' })), 'too late');
      t.notMatch(JSON.stringify(rig.entries), /right/);
    },
    { config: `trunks: {pbx: {authenticate: {username: pbx, password: right, algorithm: ${algorithm}}}}` },
  );
}

sipTest(
  t,
  'a trunk with addresses and a password needs both',
  async (t, rig) => {
    t.same([await statusFrom(rig, '127.0.0.2'), await statusFrom(rig, '127.0.0.3')], [401, 403]);
  },
  { config: 'trunks: {pbx: {allow: 127.0.0.2, authenticate: {username: a, password: b}}}' },
);

sipTest(
  t,
  "a call past the trunk's limit or the gateway's gets 503, until one ends",
  async (t, rig) => {
    const statuses = [];
    for (const last of [2, 2, 2, 3, 3]) statuses.push(await statusFrom(rig, `127.0.0.${last}`));
    t.same(statuses, [200, 200, 503, 200, 503]);
    t.same(rig.problems(), [
      'call refused: the trunk a is at its limit of 2 calls',
      'call refused: the gateway is at its limit of 3 calls',
    ]);
    t.throws(() => rig.dial('sip:1@127.0.0.3'), { status: 503 });
    rig.calls[0].session.hangup();
    t.equal(await statusFrom(rig, '127.0.0.2'), 200);
  },
  { config: 'limits: {calls: 3}\ntrunks: {a: {allow: 127.0.0.2, limits: {calls: 2}}, b: {allow: 127.0.0.3}}' },
);

sipTest(
  t,
  "the call rate allows one second's worth at once, and then its steady pace",
  async (t, rig) => {
    for (let count = 0; count < 10; count++) await rig.peer.call().invite();
    t.equal(rig.calls.length, 5);
    for (let count = 0; count < 20; count++) await rig.clock.advance(100).then(() => rig.peer.call().invite());
    t.equal(rig.calls.length, 15);
  },
  { config: 'trunks: {a: {allow: 127.0.0.1, limits: {callsPerSecond: 5}}}' },
);

sipTest(
  t,
  'behind NAT, only peers outside the local networks are given the public address',
  async (t, rig) => {
    for (const [ip, ours] of [
      ['198.51.100.9', '203.0.113.7'],
      ['10.1.1.1', '10.0.0.5'],
    ]) {
      const answer = await (await from(rig, ip)).call().invite();
      t.same([answer.header('Contact'), /c=IN IP4 (\S+)/.exec(answer.body)[1]], [`<sip:tipring@${ours}:5060>`, ours]);
    }
  },
  {
    config:
      'sip: {address: 10.0.0.5, advertise: 203.0.113.7, localNetworks: 10.0.0.0/8}\ntrunks: {all: {allow: 0.0.0.0/0}}',
  },
);

sipTest(
  t,
  'a call over IPv6 has IPv6 in its Contact and its SDP',
  async (t, rig) => {
    const peer = Object.assign(await from(rig, '::1'), { target: { ip: '::1', port: 5060 } });
    const call = peer.call('sip:1@[::1]');
    const answer = await call.invite({ body: sdp({ ip: '::1' }) });
    t.same([answer.header('Contact'), /c=(.*)/.exec(answer.body)[1]], ['<sip:tipring@[::1]:5060>', 'IN IP6 ::1']);
    await rig.clock.advance(1);
    rig.calls[0].session.hangup();
    t.match((await call.request('BYE')).header('Via'), /^SIP\/2.0\/UDP \[::1\]:5060;/);
  },
  { config: "sip: {address: [127.0.0.1, '::1']}" },
);

sipTest(t, 'tel:, sips: and a bare # all make calls, with the number that was meant', async (t, { peer, calls }) => {
  const uris = [
    'tel:+1-202-555-0100;phone-context=+1',
    'sips:100@127.0.0.1',
    'sip:#31#5@127.0.0.1',
    'sip:+44(20)79;npdi@127.0.0.1;user=phone',
  ];
  for (const uri of uris) t.equal((await peer.call(uri).invite()).status, 200);
  t.same(
    calls.map(({ session }) => session.trunk.calledNumber(session.invite)),
    ['+12025550100', '100', '#31#5', '+442079'],
  );
});

sipTest(
  t,
  'ten wrong passwords bar their address for a minute',
  async (t, { peer, clock, problems }) => {
    async function attempt(password) {
      const challenge = (await peer.call().invite()).header('WWW-Authenticate');
      const Authorization = authorization(challenge, { username: 'a', password, uri: 'sip:1000@127.0.0.1' });
      return (await peer.call().invite({ body: sdp(), headers: { Authorization } })).status;
    }
    for (let guess = 0; guess < 50; guess++) await attempt(guess);
    t.same([await attempt('b'), problems().filter((line) => line.includes('wrong password')).length], [403, 10]);
    await clock.advance(60_000);
    t.equal(await attempt('b'), 200);
  },
  { config: 'trunks: {pbx: {authenticate: {username: a, password: b}}}' },
);
