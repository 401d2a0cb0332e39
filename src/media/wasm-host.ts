import type { Clock, Timer } from '../runtime/clock.js';
import type { Address, DatagramSocket, Network } from '../runtime/network.js';
import { BadCommandError, type Host, type HostListener } from './host.js';
import { ipToWords, readIp } from './ip-words.js';
import { Engine, Inbox } from './wasm-core.js';

/** The socket, address, port and length in front of each outgoing packet. */
const PACKET_PREFIX = 24;

export interface WasmHostOptions {
  readonly clock: Clock;
  readonly network: Pick<Network, 'bind'>;
  /** While this is false, events wait in the core, which bounds them. */
  readonly listenerIsReady?: () => boolean;
}

/** The WASM core on the calling thread, with any clock and network. */
export class WasmHost implements Host {
  readonly #listener: HostListener;
  readonly #options: WasmHostOptions;
  readonly #core = new Engine();
  readonly #inbox = new Inbox(this.#core);
  readonly #sockets = new Map<number, DatagramSocket>();
  #sourceIp = '';
  #timer?: Timer;
  #closed = false;

  constructor(listener: HostListener, options: WasmHostOptions) {
    this.#listener = listener;
    this.#options = options;
  }

  async bind(id: number, address: Address): Promise<void> {
    const socket = await this.#options.network.bind(address, (datagram, from) => this.#receive(id, datagram, from));
    if (this.#closed) socket.close();
    else this.#sockets.set(id, socket);
  }

  unbind(id: number): void {
    this.#sockets.get(id)?.close();
    this.#sockets.delete(id);
  }

  loadClip(id: number, samples: Int16Array): void {
    this.#core.loadClip(id, samples);
  }

  submit(commands: Uint32Array): void {
    if (!this.#core.submit(commands, this.#options.clock.now())) this.#listener.onFault(new BadCommandError());
    this.wake();
  }

  /** Makes sure that a turn is coming, which also passes on waiting events. */
  wake(): void {
    if (!this.#closed) this.#timer ??= this.#options.clock.after(0, () => this.#turn());
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#timer?.cancel();
    for (const id of this.#sockets.keys()) this.unbind(id);
    this.#core.free();
  }

  #receive(id: number, datagram: Buffer, from: Address): void {
    if (this.#closed) return;
    if (from.ip !== this.#sourceIp) {
      this.#sourceIp = from.ip;
      this.#core.setSource(...ipToWords(from.ip));
    }
    this.#core.receive(id, from.port, this.#inbox.put(datagram), this.#options.clock.now());
  }

  #turn(): void {
    const { clock, listenerIsReady } = this.#options;
    const deadline = this.#core.advance(clock.now());
    this.#sendAll(this.#core.outgoing());
    this.#timer =
      deadline === undefined
        ? undefined
        : clock.after(Math.max(Math.ceil(deadline - clock.now()), 0), () => this.#turn());
    const events = listenerIsReady?.() === false ? undefined : this.#core.takeEvents();
    if (events) this.#listener.onEvents(events);
  }

  #sendAll({ buffer, byteOffset, length }: Uint8Array): void {
    const packets = Buffer.from(buffer, byteOffset, length);
    for (let at = 0; at < length; ) {
      const end = at + PACKET_PREFIX + packets.readUInt16BE(at + 22);
      const to = { ip: readIp(packets, at + 4), port: packets.readUInt16BE(at + 20) };
      this.#sockets.get(packets.readUInt32BE(at))?.send(packets.subarray(at + PACKET_PREFIX, end), to);
      at = end;
    }
  }
}
