import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { MEDIA, sipTest } from '../support/sip-rig.js';

const UNANSWERED = { onCall: () => {} };
const timesOf = (peer, fits) => peer.received.filter(fits).map(({ time }, _, [first]) => time - first.time);

sipTest(t, 'a call is answered, acknowledged and ended by the caller', async (t, { peer, calls }) => {
  const call = peer.call('sip:any-number@127.0.0.1');
  const answer = await call.invite();
  t.same(
    peer.received.map(({ status }) => status),
    [100, 200],
  );
  t.match(answer.body, /^m=audio 20000 RTP\/AVP 0 101\r$/m);
  t.equal(answer.header('Allow').includes('SUBSCRIBE'), false, 'it claims only what it does');
  t.equal((await call.ask('BYE')).status, 200);
  t.has(calls, [
    { connected: true, ending: { by: 'remote' }, streams: [{ remote: { port: 4000 }, codec: 'PCMU', eventType: 101 }] },
  ]);
});

sipTest(
  t,
  "our BYE goes to the caller's Contact, and repeats until it is answered",
  async (t, { peer, openPeer, calls, clock }) => {
    const contact = await openPeer();
    const call = peer.call();
    const from = `<sip:+1#23;phone-context=x@example.test>;tag=${call.tag}`;
    await call.invite({ body: sdp(), headers: { Contact: `<sip:a;b@${contact.host}>`, From: from } });
    await clock.advance(1);
    calls[0].session.hangup();
    await clock.advance(12_000);
    t.same(
      timesOf(contact, () => true),
      [0, 500, 1500, 3500, 7500, 11_500],
    );
    const bye = await contact.request('BYE');
    t.equal(bye.startLine, `BYE sip:a;b@${contact.host} SIP/2.0`);
    t.equal(bye.header('To'), from);
    contact.respond(bye, 200);
    await clock.advance(20_000);
    t.equal(contact.received.length, 6);
  },
);

sipTest(t, 'a Contact on a host that we do not trust does not steer our BYE', async (t, { peer, calls, clock }) => {
  const call = peer.call();
  await call.invite({ body: sdp(), headers: { Contact: '<sip:caller@192.0.2.1>' } });
  await clock.advance(1);
  calls[0].session.hangup();
  t.equal((await call.request('BYE')).startLine, 'BYE sip:caller@192.0.2.1 SIP/2.0');
});

sipTest(
  t,
  'a repeated INVITE or BYE gets the same answer, even once the call is gone',
  async (t, { peer, calls, clock, endpoint }) => {
    const call = peer.call();
    const invite = call.send('INVITE', { body: sdp() });
    const answer = await call.response(invite);
    call.to = answer.header('To');
    call.send('ACK', { cseq: invite.cseq });
    const bye = call.send('BYE');
    const farewell = await call.response(bye);
    await clock.advance(5000);
    t.equal(endpoint.stats.calls, 0);
    peer.send(invite.text);
    peer.send(bye.text);
    t.equal((await call.response(invite)).text, answer.text);
    t.equal((await call.response(bye)).text, farewell.text);
    t.equal(calls.length, 1);
  },
);

sipTest(t, 'a 200 repeats until the ACK, and without one the call is ended', async (t, { peer, calls, clock }) => {
  const call = peer.call();
  call.send('INVITE', { body: sdp() });
  await clock.advance(8000);
  t.same(
    timesOf(peer, ({ status }) => status === 200),
    [0, 500, 1500, 3500, 7500],
  );
  t.equal((await call.request('BYE')).time, 32_000);
  t.has(calls, [{ connected: false, ending: { by: 'network' } }]);
});

sipTest(t, "an ACK or a BYE that reuses the INVITE's branch still counts", async (t, { peer, calls }) => {
  const call = peer.call();
  const invite = call.send('INVITE', { body: sdp() });
  call.to = (await call.response(invite)).header('To');
  call.send('ACK', invite);
  t.equal((await call.ask('BYE', { branch: invite.branch })).status, 200);
  t.ok(calls[0].connected);
});

sipTest(t, 'a hang-up before the ACK sends its BYE after it', async (t, { peer, calls, clock }) => {
  const call = peer.call();
  const invite = call.send('INVITE', { body: sdp() });
  call.to = (await call.response(invite)).header('To');
  calls[0].session.hangup();
  await clock.advance(300);
  call.send('ACK', { cseq: invite.cseq });
  t.equal((await call.request('BYE')).time, 300);
});

sipTest(
  t,
  'a CANCEL gets 200, and its INVITE a 487 that repeats until the ACK',
  async (t, { peer, calls, clock }) => {
    const call = peer.call();
    const invite = call.send('INVITE', { body: sdp() });
    await call.response(invite, 100);
    t.equal((await call.ask('CANCEL', invite)).status, 200);
    await clock.advance(2000);
    call.send('ACK', { ...invite, headers: { To: (await call.response(invite)).header('To') } });
    await clock.advance(10_000);
    t.same(
      timesOf(peer, ({ status }) => status === 487),
      [0, 500, 1500],
    );
    t.has(calls[0].ending, { by: 'remote', reason: 'cancelled' });
  },
  UNANSWERED,
);

sipTest(t, 'a CANCEL that crosses the answer leaves the call up', async (t, { peer, calls }) => {
  const call = peer.call();
  const invite = call.send('INVITE', { body: sdp() });
  t.equal((await call.ask('CANCEL', invite)).status, 200);
  t.equal((await call.response(invite)).status, 200);
  t.equal(calls[0].ending, undefined);
});

sipTest(
  t,
  'a refused caller may try again with the same Call-ID and tag',
  async (t, { peer, calls }) => {
    const call = peer.call();
    t.equal((await call.ask('INVITE', { body: sdp() })).status, 486);
    t.equal((await call.invite()).status, 486);
    t.equal(calls.length, 2);
  },
  { onCall: (session) => session.reject(486) },
);

sipTest(t, 'an INVITE that arrives by two paths makes one call', async (t, { peer, calls }) => {
  const call = peer.call();
  await call.ask('INVITE', { body: sdp() });
  await call.ask('INVITE', { body: sdp(), cseq: 1 }).then(({ status }) => t.equal(status, 482));
  t.equal(calls.length, 1);
});

sipTest(t, 'responses follow rport, and without it the port in the Via', async (t, { peer, openPeer }) => {
  const listener = await openPeer();
  const via = `SIP/2.0/UDP phone.test:${listener.address.port};branch=z9hG4bK`;
  const symmetric = await peer
    .call()
    .ask('OPTIONS', { headers: { Via: `${via}1;rport, SIP/2.0/UDP far.test;branch=z9hG4bK0` } });
  t.same(symmetric.all('Via'), [
    `${via}1;received=127.0.0.1;rport=${peer.address.port}`,
    'SIP/2.0/UDP far.test;branch=z9hG4bK0',
  ]);
  t.match(symmetric.header('Allow'), /INVITE, ACK, BYE, CANCEL, OPTIONS, INFO/);
  peer.call().send('INVITE', { body: sdp(), headers: { Via: `${via}2` } });
  t.equal((await listener.next(({ status }) => status === 200)).header('Via'), `${via}2;received=127.0.0.1`);
});

sipTest(t, 'INFO carries keys in each form that equipment sends', async (t, { peer, calls }) => {
  const call = peer.call();
  await call.invite();
  const bodies = [
    'Signal=5\r\nDuration=100',
    'Signal= 6',
    'p=Digit\r\nd=7',
    '8',
    'Signal=11',
    'signal=10',
    'Signal=a',
    'Signal=16',
  ];
  for (const body of bodies) {
    t.equal((await call.ask('INFO', { body, headers: { 'Content-Type': 'Application/DTMF-Relay' } })).status, 200);
  }
  t.equal((await call.ask('INFO')).status, 200, 'an empty one is a keep-alive');
  t.equal((await call.ask('INFO', { body: '1', headers: { 'Content-Type': 'text/plain' } })).status, 415);
  t.equal(calls[0].keys.join(''), '5678#*A');
});

sipTest(t, 'a repeated INFO is one key', async (t, { peer, calls }) => {
  const call = peer.call();
  await call.invite();
  const info = call.send('INFO', { body: 'Signal=1', headers: { 'Content-Type': 'application/dtmf-relay' } });
  await call.response(info);
  peer.send(info.text);
  await call.response(info);
  t.same(calls[0].keys, ['1']);
});

sipTest(t, 'closing waits for the peer to confirm a hang-up', async (t, { peer, calls, clock, endpoint }) => {
  const call = peer.call();
  await call.invite();
  await clock.advance(1);
  calls[0].session.hangup();
  const closing = endpoint.close(2000);
  await call.request('BYE');
  peer.respond(await call.request('BYE'), 200);
  await clock.resolve(closing);
  t.equal(clock.now(), 501);
});

sipTest(
  t,
  'ringing is a 180, and the answer keeps its tag',
  async (t, { peer, calls }) => {
    const call = peer.call();
    const invite = call.send('INVITE', { body: sdp() });
    const ringing = await call.response(invite, 180);
    calls[0].session.accept(MEDIA);
    t.equal((await call.response(invite)).header('To'), ringing.header('To'));
  },
  { onCall: (session) => session.ring(MEDIA) },
);

sipTest(
  t,
  'our BYE keeps to the way that the call came, where its Contact cannot be reached so',
  async (t, { peer, calls, clock }) => {
    const Via = 'SIP/2.0/UDP 127.0.0.1:5080;branch=z9hG4bK1;rport';
    for (const place of ['127.0.0.1:5080', '127.0.0.1:5061;transport=tls', '[::1]:5062']) {
      const call = peer.call();
      await call.invite({ body: sdp(), headers: { Via, Contact: `<sip:a@${place}>` } });
      await clock.advance(1);
      calls.at(-1).session.hangup();
      await t.resolves(call.take('BYE'), place);
    }
  },
);
