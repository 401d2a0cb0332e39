// SRTP keys in offers and answers.
import t from 'tap';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const KEY = Buffer.alloc(30, 7);
const crypto = (tag, suite, more = '') => `a=crypto:${tag} ${suite} inline:${KEY.toString('base64')}${more}`;
const [LONG, SHORT] = ['AES_CM_128_HMAC_SHA1_80', 'AES_CM_128_HMAC_SHA1_32'];
const secure = (lines, more) => sdp({ formats: '0', lines, ...more }).replace('RTP/AVP', 'RTP/SAVP');
const keysIn = ({ body }) => [...body.matchAll(/a=crypto:(\d+) (\S+) inline:(\S+)/g)].map((match) => match.slice(1));
const policy = (srtp) => ({ config: `trunks: {a: {allow: 127.0.0.1, srtp: ${srtp}}}` });

sipTest(t, 'the answer takes the first key that we can use, and gives our own', async (t, { peer, calls, entries }) => {
  const lines = [
    crypto(1, 'AEAD_AES_256_GCM'),
    crypto(2, LONG, ' UNENCRYPTED_SRTP'),
    crypto(3, SHORT, '|2^31|1:4'),
    crypto(4, LONG),
  ];
  const answer = await peer.call().invite({ body: secure(lines) });
  const [[tag, suite, key], ...others] = keysIn(answer);
  t.same([tag, suite, others, /RTP\/SAVP/.test(answer.body)], ['3', SHORT, [], true]);
  t.same(calls[0].streams[0].srtp, { suite, localKey: Buffer.from(key, 'base64'), remoteKey: KEY, remoteMkiLength: 4 });
  t.notOk(JSON.stringify(entries).includes(key));
});

sipTest(t, 'our key stays through a hold, and changes for a new peer', async (t, { peer }) => {
  const call = peer.call();
  const keys = [];
  for (const [line, port] of [
    ['a=sendrecv', 4000],
    ['a=sendonly', 4000],
    ['a=sendrecv', 4002],
  ]) {
    keys.push(keysIn(await call.invite({ body: secure([crypto(1, LONG), line], { port }) }))[0][2]);
  }
  t.same([keys[1] === keys[0], keys[2] === keys[0]], [true, false]);
});

sipTest(
  t,
  'where SRTP is required, plain RTP is neither taken nor fallen back to',
  async (t, { peer, dial }) => {
    const refusal = await peer.call().invite();
    t.match([refusal.status, refusal.header('Warning')], [488, /SRTP needs a key/]);
    const call = peer.call();
    await call.invite({ body: secure([crypto(1, LONG)]) });
    t.equal((await call.invite()).status, 488);
    const placed = dial();
    await (await peer.answer()).take('BYE');
    t.has(placed, { connected: false, streams: [], ending: { by: 'network' } });
  },
  policy('required'),
);

sipTest(
  t,
  'our offer has a key for each suite, and the answer picks one',
  async (t, { peer, dial }) => {
    const placed = dial();
    const { firstInvite } = await peer.answer({ body: secure([crypto(2, SHORT)]) });
    const offered = keysIn(firstInvite);
    t.same(
      offered.map(([, suite]) => suite),
      [LONG, SHORT],
    );
    t.not(offered[0][2], offered[1][2]);
    t.equal(placed.streams[0].srtp.localKey.toString('base64'), offered[1][2]);
  },
  policy('required'),
);

sipTest(
  t,
  'where SRTP is off, an offer that needs it gets 488',
  async (t, { peer }) => {
    t.equal((await peer.call().invite({ body: secure([crypto(1, LONG)]) })).status, 488);
    t.same(keysIn(await peer.call().invite({ body: sdp({ lines: [crypto(1, LONG)] }) })), []);
  },
  policy('off'),
);

sipTest(t, "the peer's RTCP port, or its wish to share one, is followed", async (t, { peer, calls }) => {
  await peer.call().invite({ body: sdp({ lines: ['a=rtcp:5001'] }) });
  t.match((await peer.call().invite({ body: sdp({ lines: ['a=rtcp-mux'] }) })).body, /a=rtcp-mux/);
  t.has(
    calls.map(({ streams }) => streams[0]),
    [{ rtcp: { ip: '127.0.0.1', port: 5001 }, rtcpMux: false }, { rtcpMux: true }],
  );
});
