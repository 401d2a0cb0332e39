// Session descriptions, as a call, the MRCP client and the speech server read them.
import assert from 'node:assert/strict';
import { commands } from '../../../dist/media/wire.js';
import { SRTP_POLICIES } from '../../../dist/sip/sdp/crypto.js';
import { UnacceptableSdp } from '../../../dist/sip/sdp/description.js';
import { Negotiator } from '../../../dist/sip/sdp/negotiator.js';
import { MrcpError } from '../../../dist/speech/mrcp/channels.js';
import { readAudio, readControl } from '../../../dist/speech/mrcp/link/sdp.js';
import { Section } from '../../../dist/speech/server/signalling/sdp.js';
import { sdp as write } from '../../support/sip-peer.js';
import { masterKey, SUITES } from '../../support/srtp.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded, refusingWith } from '../oracle.js';

const LOCAL = { ip: '127.0.0.1', port: 20_000 };
const KEYS = SUITES.map(
  (suite, tag) => `a=crypto:${tag} ${suite} inline:${masterKey(tag).toString('base64')}|2^31|1:4 WSH=64`,
);
const SAMPLES = [
  write(),
  write({ ip: '::ffff:10.0.0.1', formats: '8', lines: ['a=rtcp:5001 IN IP6 fe80::1', 'a=rtcp-mux', 'a=sendonly'] }),
  write({ lines: KEYS }).replace('AVP', 'SAVP'),
  write({
    formats: '111 96 97',
    lines: ['a=rtpmap:111 opus/48000/2', 'a=rtpmap:96 PCMA/8000', 'a=rtpmap:97 telephone-event/8000', 'a=fmtp:97 0-15'],
  }),
  write({
    lines: ['a=ptime:20.0', 'a=mediaclk:direct=0 rate=1/1', 'm=video 4002 RTP/AVPF 99', 'c=IN IP4 0.0.0.0', 'b=AS:64'],
  }),
  write({
    lines: [
      'a=x-max-speed:4',
      'm=application 1544 TCP/TLS/MRCPv2 1',
      'a=connection:existing',
      'a=channel:s1@speechrecog',
      'a=resource:speechrecog',
      'a=fingerprint:SHA-256 AB:CD',
      'a=cmid:1',
    ],
  }),
];

function assertFitForTheCore({ stream }) {
  const isWord = (word) => word >>> 0 === word;
  assert.ok(commands.connect(0, stream).every(isWord), 'the stream is no command');
}

function negotiate(text, policy, input) {
  const answer = refusingWith(UnacceptableSdp, () => new Negotiator(LOCAL, policy).answer(text));
  if (!answer) return;
  assertFitForTheCore(answer);
  assertBounded(answer.sdp, input);
  const odd = answer.sdp.split('\r\n').find((line) => /^m=(?!\S+ \d+ \S+ \S)|^m=undefined|^a=crypto:\D/.test(line));
  assert.equal(odd, undefined, `the answer has the line "${odd}"`);
}

function feed(input) {
  const text = input.toString();
  for (const policy of SRTP_POLICIES) negotiate(text, policy, input);
  const control = refusingWith(MrcpError, () => readControl(text, LOCAL.ip));
  const audio = refusingWith(MrcpError, () => readAudio(text, LOCAL.ip, { resource: 'recognizer' }));
  if (audio) assertFitForTheCore(audio);
  const sections = refusingWith(UnacceptableSdp, () =>
    Section.allIn(text).map((one) => [one.refusal, one.echo('cmid'), refusingWith(UnacceptableSdp, () => one.audio)]),
  );
  assertBounded([control, audio, sections], input);
}

export const sdp = {
  name: 'sdp',
  count: 1000,
  generate: mutantsOf(SAMPLES, mutateText, 65_000),
  open: () => ({ feed }),
};
