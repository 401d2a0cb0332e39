// Calls on the bare core, one 20 ms frame at a time, with no sockets or timers in the way.
import { ipToWords } from '../../dist/media/ip-words.js';
import { socketNumbers } from '../../dist/media/sockets.js';
import { Engine, memory } from '../../dist/media/wasm-core.js';
import { commands, readEvents } from '../../dist/media/wire.js';
import { fromG711, join, toG711 } from './audio.js';
import { eventPayload, rtpPacket } from './rtp-peer.js';

const STREAM = {
  remote: { ip: '127.0.0.1', port: 4000 },
  codec: 'PCMU',
  payloadType: 0,
  eventType: 101,
  sending: true,
};
const PACKET_PREFIX = 24;
const RTP_HEADER = 12;

class Line {
  /** The frames that the caller got, and the core's events with their times. */
  received = [];
  events = [];
  #sequence = 0;

  constructor(exchange, id, stream) {
    Object.assign(this, { exchange, id, stream: { ...STREAM, ...stream } });
    exchange.submit(commands.open(id), commands.connect(id, this.stream));
  }

  get heard() {
    return join(...this.received);
  }

  get tapped() {
    return join(...this.eventsOf('audio').map(({ samples }) => samples));
  }

  eventsOf(type) {
    return this.events.filter((event) => event.type === type);
  }

  /** Gives this channel a command, by its name. */
  order(name, ...details) {
    this.exchange.submit(commands[name](this.id, ...details));
  }

  playClip(samples, bargeIn = true) {
    this.exchange.core.loadClip(this.id, samples);
    this.order('play', 0, { kind: 'clip', clip: this.id }, bargeIn);
  }

  receive(datagram) {
    this.received.push(fromG711(datagram.subarray(RTP_HEADER), this.stream.codec));
  }

  send(frame) {
    const { codec, payloadType } = this.stream;
    this.#send({ payloadType, timestamp: 8 * this.exchange.now, payload: toG711(frame, codec) });
  }

  /** Sends the packet of a key that went down at the time `since`. */
  sendEvent(key, since, end) {
    const payload = eventPayload(key, 8 * (this.exchange.now - since + 20), end);
    this.#send({ payloadType: 101, timestamp: 8 * since, payload });
  }

  #send(fields) {
    const { core, now } = this.exchange;
    const packet = rtpPacket({ sequence: this.#sequence++, ...fields });
    new Uint8Array(memory.buffer).set(packet, core.inboxStart());
    core.receive(socketNumbers(this.id)[0], STREAM.remote.port, packet.length, now);
  }
}

export class Exchange {
  core = new Engine();
  now = 0;
  #lines = [];
  #byRtpSocket = new Map();

  constructor() {
    this.core.setSource(...ipToWords(STREAM.remote.ip));
  }

  open(stream) {
    const line = new Line(this, this.#lines.length, stream);
    this.#lines.push(line);
    this.#byRtpSocket.set(socketNumbers(line.id)[0], line);
    return line;
  }

  submit(...batch) {
    if (!this.core.submit(Uint32Array.from(batch.flat()), this.now)) throw new Error(`refused: ${batch}`);
  }

  /** Gives every line one turn. */
  tick() {
    this.core.advance(this.now + 19);
    const packets = Buffer.from(this.core.outgoing().buffer);
    for (let at = 0; at < packets.length; ) {
      const end = at + PACKET_PREFIX + packets.readUInt16BE(at + 22);
      this.#byRtpSocket.get(packets.readUInt32BE(at))?.receive(packets.subarray(at + PACKET_PREFIX, end));
      at = end;
    }
    for (const [id, event] of readEvents(this.core.takeEvents() ?? new Uint32Array())) {
      // These come at random times, whatever happens on the line.
      if (event.type !== 'quality') this.#lines[id].events.push({ ...event, time: this.now });
    }
    this.now += 20;
  }

  /** Each caller sends its audio, all at once and in step with the clock. */
  talk(...callers) {
    const frames = Math.max(...callers.map(([, audio]) => Math.floor(audio.length / 160)));
    for (let at = 0; at < 160 * frames; at += 160) {
      for (const [line, audio] of callers) if (at + 160 <= audio.length) line.send(audio.subarray(at, at + 160));
      this.tick();
    }
  }

  close() {
    this.core.free();
  }
}
