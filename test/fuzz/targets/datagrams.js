// Damaged RTP, RTCP and SRTP. The inputs take turns among a few calls, and each call's are one stream.
import { keyTones, toG711 } from '../../support/audio.js';
import { rtcpPacket } from '../../support/rtcp.js';
import { eventPayload, rtpPacket } from '../../support/rtp-peer.js';
import { SUITES, secure } from '../../support/srtp.js';
import { mutateBinary } from '../mutate.js';

export const CALLS = 8;
/** Stands for the SSRC that a channel sends with, which is random. */
export const CHANNEL_SSRC = Buffer.from('OURS');
/** More than either host has room for. */
const MAX_BYTES = 3000;
const TONES = toG711(keyTones('1#'));

/** The keys of each call, for `secure`. */
export const keyingOf = (call) => ({ suite: SUITES[call % 2], mki: call % 4 < 2 ? undefined : Buffer.from('mki') });
const SENDERS = Array.from({ length: CALLS }, (_, call) => {
  const peer = {};
  secure(peer, keyingOf(call));
  return peer.srtp.outgoing;
});

function soundRtp(random, sequence) {
  const at = (160 * sequence) % TONES.length;
  const content = random.pick([
    { payload: TONES.subarray(at, at + 160) },
    { payload: TONES.subarray(at, at + random.below(1700)), payloadType: random.pick([0, 8]) },
    { payload: eventPayload(random.pick('0#D'), random.below(2 ** 16), random.below(2)), payloadType: 101 },
    { payload: Buffer.from([64]), payloadType: 13 },
  ]);
  const packet = rtpPacket({ sequence, timestamp: 160 * sequence, marker: random.below(8) === 0, ...content });
  if (random.below(4) > 0) return packet;
  // With a contributing source, an extension and padding.
  const optional = Buffer.from('00000009bede000110ff0000', 'hex');
  return Buffer.concat([Buffer.from([0xb1]), packet.subarray(1, 12), optional, content.payload, Buffer.from([0, 2])]);
}

function soundRtcp(random, sequence) {
  const block = { lost: random.below(9), jitter: 80, lastReport: random.below(2 ** 32), delay: 100 };
  const blocks = [2, CHANNEL_SSRC.readUInt32BE()].slice(random.below(3)).map((ssrc) => ({ ssrc, ...block }));
  return rtcpPacket({ ssrc: 1, seconds: random.pick([undefined, sequence]), blocks });
}

const sequenceOf = (index) => Math.floor(index / CALLS);
/** Some stay sound, so that the damage meets a stream that is under way. */
const damaged = (random, packet) => (random.below(4) ? mutateBinary(random, packet, { maxBytes: MAX_BYTES }) : packet);

export const rtp = (random, index) => damaged(random, soundRtp(random, sequenceOf(index)));
export const rtcp = (random, index) => damaged(random, soundRtcp(random, sequenceOf(index)));

/** Damage that is done before signing gets past the check, and damage that is done after must not. */
export function srtp(random, index) {
  const [sender, sequence, isReport] = [SENDERS[index % CALLS], sequenceOf(index), random.below(3) === 0];
  const sign = (packet) =>
    isReport
      ? sender.protectRtcp(packet, { index: sequence, encrypted: random.below(2) === 0 })
      : sender.protect(packet, (sequence & ~0xffff) + packet.readUInt16BE(2));
  const sound = (isReport ? soundRtcp : soundRtp)(random, sequence);
  const plain = damaged(random, sound);
  const holdsAnyHeader = plain.length >= 16 + 4 * (plain[0] & 15);
  return holdsAnyHeader && random.below(3) ? sign(plain) : damaged(random, sign(sound));
}
