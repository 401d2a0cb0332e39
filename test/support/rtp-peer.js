import { fromG711, join, toG711 } from './audio.js';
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

/** The far end of an RTP stream, written apart from the product. */
export class RtpPeer extends Watch {
  packets = [];
  target;
  sequence = 1000;
  timestamp = 8000;
  ssrc = 0x1234;

  static async open(network, clock, ip = '127.0.0.1') {
    const peer = new RtpPeer(clock);
    peer.socket = await network.bind({ ip, port: 0 }, (datagram) => {
      peer.packets.push({ ...readPacket(datagram), time: clock.now() });
      peer.changed();
    });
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
    this.socket.send(rtpPacket({ sequence, timestamp, ssrc, ...fields }), this.target);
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
  }
}
