import { Engine } from '../../../wasm/pkg/core.js';
import { ipToWords } from '../../media/ip-words.js';
import type { Key } from '../../media/types.js';
import { type Command, commands, type LoadedSound, readEvents } from '../../media/wire.js';
import { FORMAT } from './protocol.js';

export const FRAME = 160;
const FRAME_TIME = 20;
const KEY_TIME = 100;
const MAX_QUEUED = 64;
const [CHANNEL, SOCKET, CLIP] = [0, 0, 0];
/** The core wants an address for its peer, though the WebSocket has none. */
const GATEWAY = { ip: '127.0.0.1', port: 5004 };
/** The socket, address, port and length in front of each outgoing packet. */
const PACKET_PREFIX = 24;

/** One channel of the media core, whose clock is the sound card's: G.711, RTP, the jitter buffer and keys. */
export class Line {
  readonly #core = new Engine();
  readonly #memory: WebAssembly.Memory;
  readonly #send: (packet: Uint8Array) => void;
  #now = 0;
  #queued = 0;

  constructor(memory: WebAssembly.Memory, send: (packet: Uint8Array) => void) {
    this.#memory = memory;
    this.#send = send;
    this.#core.setSource(...ipToWords(GATEWAY.ip));
    this.#submit(commands.open(CHANNEL));
    this.#submit(commands.connect(CHANNEL, { ...FORMAT, remote: GATEWAY, signallingIp: GATEWAY.ip }));
    this.#submit(commands.listen(CHANNEL, { tap: true }));
  }

  receive(packet: Uint8Array): void {
    if (packet.length > this.#core.inboxLength()) return;
    new Uint8Array(this.#memory.buffer).set(packet, this.#core.inboxStart());
    this.#core.receive(SOCKET, GATEWAY.port, packet.length, this.#now);
  }

  press(key: Key): void {
    if (this.#queued >= MAX_QUEUED) return;
    this.#play({ kind: 'key', key, method: 'rfc4733', milliseconds: KEY_TIME });
    this.#play({ kind: 'silence', milliseconds: 2 * FRAME_TIME });
  }

  /** Sends a frame of the microphone, unless a key takes its place, and gives the frame to play. */
  exchange(spoken: Int16Array): Int16Array {
    if (this.#queued === 0) {
      this.#core.loadClip(CLIP, spoken);
      this.#play({ kind: 'clip', clip: CLIP });
      this.#submit(commands.unloadClip(CLIP));
    }
    this.#core.advance(this.#now);
    this.#now += FRAME_TIME;
    this.#sendAll(this.#core.outgoing());
    let heard: Int16Array = new Int16Array(FRAME);
    for (const [, event] of readEvents(this.#core.takeEvents() ?? new Uint32Array())) {
      if (event.type === 'finished') this.#queued--;
      if (event.type === 'audio') heard = event.samples;
    }
    return heard;
  }

  close(): void {
    this.#core.free();
  }

  #play(sound: LoadedSound): void {
    this.#queued++;
    this.#submit(commands.play(CHANNEL, 0, sound, false));
  }

  #submit(command: Command): void {
    if (!this.#core.submit(Uint32Array.from(command), this.#now)) throw new Error('the media core refused a command');
  }

  #sendAll(packets: Uint8Array): void {
    const view = new DataView(packets.buffer, packets.byteOffset);
    for (let at = PACKET_PREFIX; at < packets.length; ) {
      const end = at + view.getUint16(at - 2);
      this.#send(packets.subarray(at, end));
      at = end + PACKET_PREFIX;
    }
  }
}
