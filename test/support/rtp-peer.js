import { fromG711, join, toG711 } from './audio.js';
import { isRtcp, readRtcp, rtcpPacket } from './rtcp.js';
import { Watch } from './watch.js';

const EVENT_CODES = '0123456789*#ABCD';
const CODECS = { 0: 'PCMU', 8: 'PCMA' };

export function rtpPacket({ payloadType = 0, marker = false, sequence = 0, timestamp = 0, ssrc = 1, payload }) {
  const header = Buffer.from([0x80, (marker ? 0x80 : 0) | payloadType, ...Array(10).fill(0)]);
  header.writeUInt16BE(sequence & 0xffff, 2);
  header.writeUInt32BE(timestamp >>> 0, 4);
  header.writeUInt32BE(ssrc, 8);
  return Buffer.concat([header, payload]);
}

export function eventPayload(key, duration, end = false) {
  return Buffer.from([EVENT_CODES.indexOf(key), end ? 0x8a : 0x0a, duration >> 8, duration & 0xff]);
}

function readPacket(datagram) {
  const payloadType = datagram[1] & 0x7f;
  const payload = datagram.subarray(12);
  return {
    payloadType,
    marker: datagram[1] > 0x7f,
    sequence: datagram.readUInt16BE(2),
    timestamp: datagram.readUInt32BE(4),
    ssrc: datagram.readUInt32BE(8),
    payload,
    samples: payloadType in CODECS ? fromG711(payload, CODECS[payloadType]) : new Int16Array(),
  };
}

/** Binds two ports in a row, so that the reports for the first reach no one else. */
async function bindPair(network, ip, onRtp, onRtcp) {
  for (let attempt = 0; attempt < 20; attempt++) {
    // A network in memory hands out ports in a row, and would trip over one that it did not choose.
    const [rtp, next] = await Promise.all([onRtp, onRtcp].map((handler) => network.bind({ ip, port: 0 }, handler)));
    const port = rtp.address.port + 1;
    if (next.address.port === port) return [rtp, next];
    next.close();
    try {
      return [rtp, await network.bind({ ip, port }, onRtcp)];
    } catch {
      rtp.close();
    }
  }
  throw new Error('found no two free ports in a row');
}

/** The far end of an RTP stream, written apart from the product. */
export class RtpPeer extends Watch {
  packets = [];
  reports = [];
  target;
  /** Set by `secure` in srtp.js. */
  srtp;
  sequence = 1000;
  timestamp = 8000;
  ssrc = 0x1234;

  static async open(network, clock, ip = '127.0.0.1') {
    const peer = new RtpPeer(clock);
    const onPort = (port) => (datagram, from) => peer.#receive(datagram, { port, from, time: clock.now() });
    [peer.socket, peer.rtcpSocket] = await bindPair(network, ip, onPort('rtp'), onPort('rtcp'));
    return peer;
  }

  get address() {
    return this.socket.address;
  }

  get heard() {
    return join(...this.packets.map(({ samples }) => samples));
  }

  send(fields) {
    const { sequence, timestamp, ssrc } = this;
    this.sequence++;
    const packet = rtpPacket({ sequence, timestamp, ssrc, ...fields });
    this.socket.send(this.srtp?.outgoing.protect(packet, fields.sequence ?? sequence) ?? packet, this.target);
  }

  /** Sends RTCP, with `mux` between the RTP ports. */
  report({ mux = false, encrypted, ...fields } = {}) {
    const packet = rtcpPacket({ ssrc: this.ssrc, ...fields });
    const datagram = this.srtp?.outgoing.protectRtcp(packet, { encrypted }) ?? packet;
    if (mux) this.socket.send(datagram, this.target);
    else this.rtcpSocket.send(datagram, { ...this.target, port: this.target.port + 1 });
  }

  /** Sends audio at once, without pacing. */
  sendAudio(samples, { payloadType = 0, size = 160 } = {}) {
    for (let at = 0; at < samples.length; at += size) {
      const payload = toG711(samples.subarray(at, at + size), CODECS[payloadType]);
      this.send({ payloadType, payload });
      this.timestamp += payload.length;
    }
  }

  /** Sends keys as RFC 4733 events, without pacing. */
  press(keys, payloadType = 101) {
    for (const key of keys) {
      this.send({ payloadType, marker: true, payload: eventPayload(key, 160) });
      this.send({ payloadType, payload: eventPayload(key, 640, true) });
      this.timestamp += 1600;
    }
  }

  close() {
    this.socket.close();
    this.rtcpSocket.close();
  }

  #receive(datagram, arrival) {
    const incoming = this.srtp?.incoming;
    if (isRtcp(datagram)) this.reports.push({ ...readRtcp(incoming?.openRtcp(datagram) ?? datagram), ...arrival });
    else this.packets.push({ ...readPacket(incoming?.open(datagram) ?? datagram), ...arrival });
    this.changed();
  }
}
