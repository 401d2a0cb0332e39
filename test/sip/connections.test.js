// SIP over connections, and the limits on them.
import t from 'tap';
import { SipPeer, sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

async function connect({ network, clock, endpoint }, localIp = '127.0.0.1') {
  return SipPeer.onStream(await network.streams.connect(endpoint.address, { localIp }), clock, {
    ip: localIp,
    port: 5070,
  });
}

/** Gives the list of peers that connections to this address make. */
async function listen({ network, clock }, address) {
  const peers = [];
  await network.streams.listen(address, (stream) => peers.push(SipPeer.onStream(stream, clock, address)));
  return peers;
}

sipTest(
  t,
  'a call keeps to its connection, however idle, and nothing is repeated on it',
  async (t, rig) => {
    const peer = await connect(rig);
    const call = peer.call();
    t.equal((await call.invite()).header('Contact'), '<sip:tipring@127.0.0.1:5060;transport=tcp>');
    await rig.clock.advance(2 * 3_600_000);
    rig.calls[0].session.hangup();
    await rig.clock.advance(10_000);
    t.same(
      peer.received.map(({ status, method }) => status ?? method),
      [100, 200, 'BYE'],
    );
    t.match(peer.received[2].header('Via'), /^SIP\/2.0\/TCP/);
  },
  { config: 'trunks: {a: {allow: 127.0.0.1, sessionTimer: off}}' },
);

sipTest(t, 'a call outlives its connection, and our BYE opens a new one to its Contact', async (t, rig) => {
  const [peer, later] = [await connect(rig), await listen(rig, { ip: '127.0.0.1', port: 5070 })];
  await peer.call().invite();
  peer.close();
  await rig.clock.advance(1000);
  t.equal(rig.calls[0].ending, undefined);
  rig.calls[0].session.hangup();
  await rig.clock.advance(1);
  t.has(later[0].received, [{ method: 'BYE' }]);
});

sipTest(
  t,
  'a refused connection fails over at once, and calls share one connection',
  async (t, rig) => {
    const servers = await listen(rig, { ip: '127.0.0.3', port: 5060 });
    for (const _ of [1, 2]) rig.dial('100');
    await rig.clock.advance(1);
    t.same(
      servers.map(({ received }) => received.map(({ startLine }) => startLine)),
      [Array(2).fill('INVITE sip:100@127.0.0.3;transport=tcp SIP/2.0')],
    );
    t.match(rig.problems(), [/127\.0\.0\.2:5060 is down: connect ECONNREFUSED/]);
  },
  { config: "trunks: {a: {targets: ['127.0.0.2;transport=tcp', '127.0.0.3;transport=TCP'], healthCheck: off}}" },
);

sipTest(
  t,
  'a sips: address is never dialled in the clear',
  async (t, rig) => {
    const call = rig.dial('sips:100@a');
    await rig.clock.advance(1);
    t.same([call.ending.reason, rig.servers[0].received], ['the trunk has no target with TLS', []]);
  },
  { config: 'trunks: {a: {targets: 127.0.0.2, healthCheck: off}}', peers: ['127.0.0.2'] },
);

sipTest(t, 'a ping gets a pong, and keeps an idle connection open', async (t, rig) => {
  const [pinging, idle] = [await connect(rig), await connect(rig)];
  for (let minutes = 0; minutes < 40; minutes += 10) {
    pinging.send('\r\n\r\n');
    await rig.clock.advance(600_000);
  }
  t.same([pinging.pongs, pinging.closed, idle.closed], [4, false, true]);
});

sipTest(
  t,
  'a message that is too large, or cannot be framed, is refused without waiting for its body',
  async (t, rig) => {
    const cases = [
      [{ 'Content-Length': 70_000 }, 513],
      [{ 'Content-Length': 'many' }, 400],
      [{ 'X-Filler': 'x'.repeat(70_000) }, 513],
    ];
    for (const [headers, status] of cases) {
      const peer = await connect(rig);
      peer.call().send('INVITE', { headers });
      await rig.clock.advance(1);
      t.same([peer.received.map((response) => response.status), peer.closed], [[status], true]);
    }
    const large = await (await connect(rig))
      .call()
      .invite({ body: sdp(), headers: { 'X-Filler': 'x'.repeat(60_000) } });
    t.equal(large.status, 200);
  },
);

sipTest(t, 'line breaks at the ends of two reads make no blank line', async (t, rig) => {
  const peer = await connect(rig);
  const call = peer.call();
  const request = call.write('OPTIONS');
  // The first read ends with a line break, and so does the next but for one letter.
  const first = request.text.indexOf('\n') + 1;
  const second = request.text.indexOf('\n', first) + 2;
  const cuts = [0, first, second, second + 1];
  for (const [at, start] of cuts.entries()) peer.send(request.text.slice(start, cuts[at + 1]));
  t.equal((await call.response(request)).status, 200);
});

sipTest(t, 'a message that trickles in gets 30 s', async (t, rig) => {
  const peer = await connect(rig);
  for (const letter of 'INVITE') {
    t.notOk(peer.closed);
    peer.send(letter);
    await rig.clock.advance(5001);
  }
  t.ok(peer.closed);
});

sipTest(
  t,
  'strangers get 403 and 30 s, and cannot crowd out a trunk or each other',
  async (t, rig) => {
    const strangers = [];
    for (let count = 0; count < 150; count++) strangers.push(await connect(rig, '127.0.0.9'));
    t.equal((await strangers.at(-1).call().invite()).status, 403);
    t.equal(rig.endpoint.stats.connections, 100);
    const known = [await connect(rig), await connect(rig), await connect(rig)];
    await rig.clock.advance(30_001);
    t.same([known.map(({ closed }) => closed), rig.endpoint.stats.connections], [[false, false, true], 2]);
  },
  { config: 'sip: {maxConnections: 2}\ntrunks: {a: {allow: 127.0.0.1}}' },
);

sipTest(
  t,
  'we register again when the connection to the registrar breaks',
  async (t, rig) => {
    const connections = await listen(rig, { ip: '127.0.0.2', port: 5060 });
    await rig.clock.until(() => connections[0]);
    connections[0].respond(await connections[0].request('REGISTER'), 200);
    await rig.clock.advance(1);
    const broken = rig.clock.now();
    connections[0].close();
    await rig.clock.until(() => connections[1]);
    t.equal((await connections[1].request('REGISTER')).time - broken, 1000);
  },
  { config: "trunks: {a: {targets: '127.0.0.2;transport=tcp', register: true, registerAs: us, healthCheck: off}}" },
);

sipTest(
  t,
  'a stranger who does not speak SIP is cut off at once',
  async (t, rig) => {
    const peer = await connect(rig, '127.0.0.9');
    peer.send('a\n\n'.repeat(20_000));
    await rig.clock.advance(1);
    t.same([peer.closed, rig.endpoint.stats.malformedMessages], [true, 1]);
  },
  { config: 'trunks: {a: {allow: 127.0.0.1}}' },
);

sipTest(
  t,
  'a peer that cannot be connected to keeps its call until the session expires',
  async (t, rig) => {
    const peer = await connect(rig);
    await peer.call().invite();
    peer.close();
    await rig.clock.until(() => rig.calls[0].ending);
    t.same(
      [rig.clock.now(), rig.calls[0].ending.reason],
      [100_000, 'the session could not be refreshed: connect ECONNREFUSED'],
    );
  },
  { config: 'trunks: {a: {allow: 127.0.0.1, sessionTimer: 100s}}' },
);
