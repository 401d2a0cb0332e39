// The callers' RTP, for the dialler of bench/load.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { rtpPacket } from '../../test/support/rtp-peer.js';
import { BURST, FRAME, LATE, Metronome, now, PACED, readStamp, stamped } from './frames.js';

export class Phones {
  metronome = new Metronome();
  /** As the agent keeps them. */
  sent = [];
  heard = [];
  heardAfterLateness = [];
  /** When the last packet of each burst arrived. */
  burstEnds = new Map();
  #sockets = [];

  static async open(count) {
    const phones = new Phones();
    while (phones.#sockets.length < count) {
      const socket = createSocket('udp4', (packet) => phones.#hear(packet));
      await once(socket.bind(0, '127.0.0.1'), 'listening');
      phones.#sockets.push(socket);
    }
    return phones;
  }

  portOf(line) {
    return this.#sockets[line].address().port;
  }

  connect(line, port) {
    const socket = this.#sockets[line];
    const speak = (sequence) => {
      const time = now();
      this.sent.push(time);
      socket.send(rtpPacket({ sequence, timestamp: FRAME * sequence, payload: stamped(PACED, sequence, time) }));
    };
    socket.connect(port, '127.0.0.1', () => this.metronome.add(speak));
  }

  /** The frames that a call then misses count as lost. */
  disconnect() {}

  close() {
    this.metronome.stop();
    for (const socket of this.#sockets) socket.close();
  }

  #hear(packet) {
    const stamp = packet.length === 12 + FRAME && readStamp(packet.subarray(12));
    if (stamp?.kind === PACED) this.heard.push(stamp.time, now() - stamp.time);
    if (stamp?.kind === LATE) this.heardAfterLateness.push(stamp.time, now() - stamp.time);
    if (stamp?.kind === BURST) this.burstEnds.set(stamp.number, now());
  }
}
