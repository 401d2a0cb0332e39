// SRTP and SRTCP from RFC 3711, on node:crypto and sharing no code with the product.
import { createCipheriv, createHmac } from 'node:crypto';
import { word } from './rtcp.js';

const TAG_BYTES = { AES_CM_128_HMAC_SHA1_80: 10, AES_CM_128_HMAC_SHA1_32: 4 };
const RTCP_TAG_BYTES = 10;
const ENCRYPTED = 2 ** 31;
export const SUITES = Object.keys(TAG_BYTES);

/** A master key and salt that differ for each seed. */
export const masterKey = (seed) => createHmac('sha256', 'test').update(String(seed)).digest().subarray(0, 30);

function counterMode(key, salt, nonce, bytes) {
  const counter = (BigInt(`0x${salt.toString('hex')}`) ^ nonce) << 16n;
  return createCipheriv('aes-128-ctr', key, Buffer.from(counter.toString(16).padStart(32, '0'), 'hex')).update(bytes);
}

function sessionKeys(master, firstLabel) {
  const [key, authenticationKey, salt] = [16, 20, 14].map((length, index) =>
    counterMode(master.subarray(0, 16), master.subarray(16), BigInt(firstLabel + index) << 48n, Buffer.alloc(length)),
  );
  return {
    crypt(packet, clearBytes, ssrc, index) {
      const secret = counterMode(key, salt, (BigInt(ssrc) << 48n) | BigInt(index), packet.subarray(clearBytes));
      return Buffer.concat([packet.subarray(0, clearBytes), secret]);
    },
    tag: (length, ...parts) =>
      createHmac('sha1', authenticationKey).update(Buffer.concat(parts)).digest().subarray(0, length),
  };
}

function headerBytes(packet) {
  const fixed = 12 + 4 * (packet[0] & 15);
  return packet[0] & 0x10 ? fixed + 4 + 4 * packet.readUInt16BE(fixed + 2) : fixed;
}

/** One direction under one key. Opening a packet whose tag is wrong throws. */
export class SrtpContext {
  /** Of the stream that is opened. */
  rollovers = 0;
  #lastSequence = 0;
  #rtcpIndex = 0;

  constructor(suite, master, mki = Buffer.alloc(0)) {
    Object.assign(this, { tagBytes: TAG_BYTES[suite], rtp: sessionKeys(master, 0), rtcp: sessionKeys(master, 3), mki });
  }

  /** `index` is the sequence number, counted on past its wraps. */
  protect(packet, index) {
    const secret = this.rtp.crypt(packet, headerBytes(packet), packet.readUInt32BE(8), index);
    return Buffer.concat([secret, this.mki, this.rtp.tag(this.tagBytes, secret, word(index / 65_536))]);
  }

  /** Takes packets in the order that they were sent. */
  open(datagram) {
    const [secret, sequence] = [datagram.subarray(0, -this.tagBytes), datagram.readUInt16BE(2)];
    if (sequence < this.#lastSequence) this.rollovers++;
    this.#lastSequence = sequence;
    expectTag(datagram, this.rtp.tag(this.tagBytes, secret, word(this.rollovers)));
    return this.rtp.crypt(secret, headerBytes(secret), secret.readUInt32BE(8), 65_536 * this.rollovers + sequence);
  }

  protectRtcp(packet, { encrypted = true, index = this.#rtcpIndex++ } = {}) {
    const body = encrypted ? this.rtcp.crypt(packet, 8, packet.readUInt32BE(4), index) : packet;
    const suffix = word(encrypted ? ENCRYPTED + index : index);
    return Buffer.concat([body, suffix, this.mki, this.rtcp.tag(RTCP_TAG_BYTES, body, suffix)]);
  }

  openRtcp(datagram) {
    const signed = datagram.subarray(0, -RTCP_TAG_BYTES);
    expectTag(datagram, this.rtcp.tag(RTCP_TAG_BYTES, signed));
    const index = signed.readUInt32BE(signed.length - 4) - ENCRYPTED;
    if (index < 0) throw new Error('the report is not encrypted');
    return this.rtcp.crypt(signed.subarray(0, -4), 8, signed.readUInt32BE(4), index);
  }
}

function expectTag(datagram, tag) {
  if (!tag.equals(datagram.subarray(-tag.length))) throw new Error('the tag is wrong');
}

/** Gives a peer its keys, and returns the `srtp` of the stream that matches. */
export function secure(peer, { suite = SUITES[0], local = 1, remote = 2, mki } = {}) {
  const [localKey, remoteKey] = [masterKey(local), masterKey(remote)];
  peer.srtp = { incoming: new SrtpContext(suite, localKey), outgoing: new SrtpContext(suite, remoteKey, mki) };
  return { suite, localKey, remoteKey, remoteMkiLength: mki?.length };
}
