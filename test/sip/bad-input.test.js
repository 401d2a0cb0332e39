import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

sipTest(t, 'a malformed request is counted and gets 400 with the cause', async (t, { peer, endpoint, calls }) => {
  const cases = {
    'Missing From': { From: undefined },
    'Bad URI': { To: '<nonsense>' },
    'Bad CSeq': { CSeq: 'one INVITE' },
    'CSeq Names Another Method': { CSeq: '1 BYE' },
    'Bad Content-Length': { 'Content-Length': 9999 },
    'Bad Header Line': { Subject: 'a\r\nno colon here' },
    'Too Many Headers': { 'X-Filler': Array(300).fill('x') },
  };
  for (const [reason, headers] of Object.entries(cases)) {
    peer.call().send('INVITE', { body: sdp(), headers });
    t.equal((await peer.next(() => true)).startLine, `SIP/2.0 400 ${reason}`);
  }
  t.equal(endpoint.stats.malformedMessages, 7);
  t.same(calls, []);
});

sipTest(
  t,
  'what cannot be answered is counted and dropped, and a keep-alive is neither',
  async (t, { peer, endpoint, clock }) => {
    for (const text of ['\r\n\r\n', '', 'GET / HTTP/1.1\r\n\r\n', '\0\x01\x02', 'SIP/2.0 200 OK\r\n\r\n'])
      peer.send(text);
    await clock.advance(10);
    t.equal(endpoint.stats.malformedMessages, 3);
    t.same(peer.received, []);
  },
);

sipTest(t, 'a request that we cannot serve gets the status that says why', async (t, { peer, openPeer }) => {
  const status = async (method, options, uri) => (await peer.call(uri).ask(method, options)).status;
  t.equal(await status('PUBLISH'), 405);
  t.equal(await status('BYE', { headers: { To: '<sip:a@b>;tag=1' } }), 481);
  t.equal(await status('CANCEL'), 481);
  t.equal(await status('INVITE', { headers: { Contact: undefined } }), 400);
  t.equal(await status('INVITE', { headers: { Require: 'precondition' } }), 420);
  t.equal(await status('INVITE', { body: 'x', headers: { 'Content-Type': 'text/plain' } }), 415);
  t.equal(await status('INVITE', {}, 'mailto:a@b.test'), 416);
  const stranger = await openPeer({ ip: '192.0.2.7', port: 5060 });
  t.equal((await stranger.call().ask('INVITE', { body: sdp() })).status, 403);
});

sipTest(t, 'compact names, folded lines and bare line feeds read like the long form', async (t, { peer, calls }) => {
  const call = peer.call();
  const invite = call.write('INVITE', { headers: { 'Content-Length': undefined } });
  const compact = { Via: 'v', From: 'f', To: 'T', 'Call-ID': 'i', Contact: 'm' };
  const text = invite.text.replace(/^(Via|From|To|Call-ID|Contact): /gm, (_, name) => `${compact[name]} :\r\n\t`);
  peer.send(text.replaceAll('\r\n', '\n') + sdp());
  t.equal((await call.response(invite)).status, 200);
  t.has(calls[0].streams, [{ remote: { port: 4000 } }]);
});

sipTest(t, 'a parameter may be named like a part of every object', async (t, { peer }) => {
  const call = peer.call('sip:1000@127.0.0.1;__proto__;constructor;hasOwnProperty');
  const headers = { Contact: `<sip:caller@${peer.host}>;__proto__` };
  t.equal((await call.invite({ body: sdp(), headers })).status, 200);
});
