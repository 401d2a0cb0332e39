import type { Log } from '../runtime/log.js';
import type { Address } from '../runtime/network.js';
import { Channel, type ChannelOwner } from './channel.js';
import { ClipTable } from './clip-table.js';
import { CommandBatch } from './command-batch.js';
import type { Host, HostFactory } from './host.js';
import { DEFAULT_PORTS, type PortLimits, PortRange } from './port-range.js';
import { type SocketOwner, Sockets } from './sockets.js';
import type { Census } from './types.js';
import { type Command, type CoreEvent, commands, readEvents } from './wire.js';

export const ENGINE_NAMES = ['native', 'wasm'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

const RESOLVED = Promise.resolve();

export interface EngineOptions {
  readonly name: EngineName;
  readonly host: HostFactory;
  readonly log: Log;
  readonly ports?: PortLimits;
}

/** The control plane's side of the media core, the same on either host. */
export class MediaEngine {
  readonly name: EngineName;
  readonly #host: Host;
  readonly #log: Log;
  readonly #ports: PortRange;
  readonly #owner: ChannelOwner & SocketOwner;
  readonly #channels = new Map<number, Channel>();
  readonly #freeIds: number[] = [];
  readonly #censusTakers: PromiseWithCallbacks<Census>[] = [];
  readonly #batch = new CommandBatch();
  #nextId = 0;
  #closing?: Promise<void>;

  constructor({ name, host, log, ports = DEFAULT_PORTS }: EngineOptions) {
    this.name = name;
    this.#log = log;
    this.#ports = new PortRange(ports);
    this.#host = host({
      onEvents: (events) => this.#dispatch(events),
      onFault: (err) => log.error({ err }, 'the media engine reported a fault'),
    });
    this.#owner = {
      clips: new ClipTable({
        load: (id, samples) => this.#host.loadClip(id, samples),
        unload: (id) => this.#send(commands.unloadClip(id)),
      }),
      send: (command: Command, payload?: Uint8Array) => this.#send(command, payload),
      takePort: (bind) => this.#ports.take(bind),
      bind: (socket, address) => this.#bind(socket, address),
      unbind: (socket) => this.#unbind(socket),
      caughtUp: () => this.census().catch(() => undefined),
    };
  }

  get channels(): number {
    return this.#channels.size;
  }

  /** Milliseconds that the media thread has spent at work. */
  get busyTime(): number {
    return this.#closing ? 0 : (this.#host.busyTime?.() ?? 0);
  }

  /** A channel that gets its ports at its first `moveTo`. */
  createChannel(): Channel {
    if (this.#closing) throw new EngineClosedError();
    const id = this.#freeIds.pop() ?? this.#nextId++;
    const channel = new Channel(id, new Sockets(id, this.#owner), this.#owner);
    this.#channels.set(id, channel);
    return channel;
  }

  /** A channel with a pair of ports, for RTP and RTCP, on this local address. */
  async openChannel(ip: string): Promise<Channel> {
    const channel = this.createChannel();
    try {
      await channel.moveTo(ip);
      if (this.#closing) throw new EngineClosedError();
      return channel;
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** Asks the core, after all commands so far have been carried out. */
  census(): Promise<Census> {
    return new Promise((resolve, reject) => {
      if (this.#closing) throw new EngineClosedError();
      this.#censusTakers.push({ resolve, reject });
      this.#send(commands.census());
    });
  }

  close(): Promise<void> {
    if (!this.#closing) {
      for (const channel of this.#channels.values()) {
        channel.close();
        void channel.finish();
      }
      for (const { reject } of this.#censusTakers.splice(0)) reject(new EngineClosedError());
      this.#closing = this.#host.close();
    }
    return this.#closing;
  }

  /** Commands given in one turn of the event loop cross to the core together. */
  #send(command: Command, payload?: Uint8Array): void {
    // A promise's job is much cheaper than `queueMicrotask`, which makes an async resource.
    if (this.#batch.isEmpty) void RESOLVED.then(this.#flush);
    this.#batch.add(command, payload);
  }

  readonly #flush = (): void => {
    const words = this.#batch.take();
    if (words.length > 0 && !this.#closing) this.#host.submit(words);
  };

  async #bind(socket: number, address: Address): Promise<void> {
    if (this.#closing) throw new EngineClosedError();
    await this.#host.bind(socket, address);
  }

  /** Commands so far go first, since they may be what takes the socket out of use. */
  #unbind(socket: number): void {
    this.#flush();
    if (!this.#closing) this.#host.unbind(socket);
  }

  #dispatch(events: Uint32Array): void {
    for (const [id, event] of readEvents(events)) {
      try {
        this.#handle(id, event);
      } catch (err) {
        this.#log.error({ err }, `a call failed on the media event "${event.type}"`);
      }
    }
  }

  #handle(id: number, event: CoreEvent): void {
    if (event.type === 'census') {
      this.#censusTakers.shift()?.resolve(event.census);
      return;
    }
    const channel = this.#channels.get(id);
    if (!channel) return;
    if (event.type !== 'closed') {
      channel.deliver(event);
      return;
    }
    this.#channels.delete(id);
    // Once no event and no socket carries this number, another call can have it.
    void channel.finish(event.quality).then(() => {
      this.#freeIds.push(id);
      this.#ports.release(channel.address.port);
    });
  }
}

interface PromiseWithCallbacks<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}

class EngineClosedError extends Error {
  constructor() {
    super('the media engine is closed');
  }
}
