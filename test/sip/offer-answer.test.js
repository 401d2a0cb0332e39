import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const mediaLines = ({ body }) => body.match(/^m=[^\r]*/gm);
const version = ({ body }) => Number(/^o=\S+ \d+ (\d+)/m.exec(body)[1]);

sipTest(t, "the answer takes the caller's first G.711 format, and its 8 kHz events", async (t, { peer, calls }) => {
  const lines = ['a=rtpmap:111 opus/48000/2', 'a=rtpmap:110 telephone-event/48000', 'a=rtpmap:96 Telephone-Event/8000'];
  t.same(mediaLines(await peer.call().invite({ body: sdp({ formats: '111 8 0 110 96', lines }) })), [
    'm=audio 20000 RTP/AVP 8 96',
  ]);
  t.has(calls[0].streams, [{ codec: 'PCMA', payloadType: 8, eventType: 96, sending: true }]);
});

sipTest(t, 'an offer without G.711 gets 488 and makes no call', async (t, { peer, calls }) => {
  for (const body of [
    sdp({ formats: '18', lines: [] }),
    'v=0\r\n',
    'nonsense',
    sdp({ port: 99_999 }),
    sdp({ ip: 'phone.test' }),
  ]) {
    t.equal((await peer.call().invite({ body })).status, 488);
  }
  t.same(calls, []);
});

sipTest(
  t,
  'an INVITE or re-INVITE without SDP gets an offer, and the ACK answers it',
  async (t, { peer, calls, clock }) => {
    const call = peer.call();
    const answer = sdp({ formats: '8 96', lines: ['a=rtpmap:96 telephone-event/8000'] });
    t.same(mediaLines(await call.invite({ answer })), ['m=audio 20000 RTP/AVP 0 8 101']);
    t.same(mediaLines(await call.invite({ answer: sdp({ port: 4002 }) })), ['m=audio 20000 RTP/AVP 0 8 101']);
    await clock.advance(1);
    t.has(calls[0].streams, [
      { codec: 'PCMA', eventType: 96, otherEventType: 101 },
      { codec: 'PCMU', remote: { port: 4002 } },
    ]);
  },
);

sipTest(t, 'an ACK without the answer ends the call', async (t, { peer, calls }) => {
  const call = peer.call();
  await call.invite({});
  await call.request('BYE');
  t.has(calls, [{ connected: false, ending: { by: 'network' } }]);
});

sipTest(t, 'hold gets the matching direction and a new version, and stops our packets', async (t, { peer, calls }) => {
  const call = peer.call();
  const offers = [{}, {}, { lines: ['a=sendonly'] }, { lines: ['a=inactive'] }, { ip: '0.0.0.0' }, {}];
  const answers = [];
  for (const offer of offers) answers.push(await call.invite({ body: sdp(offer) }));
  t.same(
    answers.map(({ body }) => /^a=(send|recv|inact)\w+/m.exec(body)[0].slice(2)),
    ['sendrecv', 'sendrecv', 'recvonly', 'inactive', 'recvonly', 'sendrecv'],
  );
  t.same(answers.map(version), [1, 1, 2, 3, 4, 5]);
  t.same(
    calls[0].streams.map(({ sending }) => sending),
    [true, true, false, false, false, true],
  );
});

sipTest(t, 'a re-INVITE that we cannot take gets 488, and the call stays as it was', async (t, { peer, calls }) => {
  const call = peer.call();
  await call.invite();
  t.equal(
    (await call.invite({ body: sdp().replace('m=audio 4000 RTP/AVP 0 101', 'm=image 4000 udptl t38') })).status,
    488,
  );
  t.equal((await call.invite()).status, 200);
  t.equal(calls[0].ending, undefined);
});

sipTest(t, 'SDP is found in a multipart body, and video and fax lines get port 0', async (t, { peer }) => {
  const offer = `${sdp().replace('m=audio', 'm=video 4002 RTP/AVP 31 34\r\nm=audio')}m=image 4004 udptl t38\r\n`;
  const body = `--b1\r\nContent-Type: application/isup\r\n\r\n\x01\x00\r\n--b1\r\nContent-Type: application/sdp\r\n\r\n${offer}\r\n--b1--`;
  const answer = await peer.call().invite({ body, headers: { 'Content-Type': 'multipart/mixed;boundary="b1"' } });
  t.same(mediaLines(answer), ['m=video 0 RTP/AVP 31 34', 'm=audio 20000 RTP/AVP 0 101', 'm=image 0 udptl t38']);
});

sipTest(t, 'a refusal repeats any media line, and one that is none gets 488', async (t, { peer }) => {
  const invite = (line) => peer.call().invite({ body: sdp({ lines: [line] }) });
  t.same(mediaLines(await invite('m=video 4002/2 RTP/AVP 31')), ['m=audio 20000 RTP/AVP 0', 'm=video 0 RTP/AVP 31']);
  t.equal(mediaLines(await invite('m=x-board 4002 UDP/X-ink a b'))[1], 'm=x-board 0 UDP/X-ink a b');
  t.equal((await invite('m=video')).status, 488);
});

sipTest(t, 'a key without a tag is not taken', async (t, { peer }) => {
  const offer = (tag) => sdp({ lines: [`a=crypto:${tag} AES_CM_128_HMAC_SHA1_80 inline:${'A'.repeat(40)}`] });
  t.match((await peer.call().invite({ body: offer('1') })).body, /a=crypto:1 /);
  t.notMatch((await peer.call().invite({ body: offer('') })).body, /a=crypto/);
});
