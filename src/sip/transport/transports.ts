import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { AddressRanges } from '../../runtime/address-ranges.js';
import type { Clock } from '../../runtime/clock.js';
import { codeOf } from '../../runtime/errors.js';
import { listenError } from '../../runtime/listen-error.js';
import {
  type Address,
  type DatagramHandler,
  type DatagramSocket,
  isLoopback,
  type Network,
} from '../../runtime/network.js';
import { readFrame } from '../message/frame.js';
import { Connections, type ConnectionsOptions, type LocalEnd } from './connections.js';
import { DEFAULT_PORTS, type Flow, type Hop, type Protocol } from './flow.js';
import { passing } from './tap.js';

/** Some 2,000 requests, so that a burst costs no call in progress its ACK or BYE. */
const BACKLOG_BYTES = 2 * 1024 * 1024;
/** A port that the system found free for UDP may be taken for TCP. */
const MAX_PORT_TRIES = 10;

export interface TransportSettings {
  /** Local addresses. Each gets UDP and TCP on `port`, and TLS on `tlsPort` if there is one. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly tlsPort?: number;
  /** Our certificate, and the authorities that we trust. */
  readonly tls?: SecureContext;
  /** Our address behind NAT, for all peers outside `localNetworks`. */
  readonly advertise?: string;
  readonly localNetworks: readonly string[];
  readonly maxConnections: number;
}

export interface TransportsOptions extends Pick<ConnectionsOptions, 'ownerOf' | 'onFramed' | 'tap'> {
  readonly clock: Clock;
  readonly network: Network;
}

export interface Listener {
  readonly protocol: Protocol;
  readonly address: Address;
}

/** Our SIP ports. They turn bytes into frames, and hops into flows. */
export class Transports {
  readonly #options: TransportsOptions;
  readonly #connections: Connections;
  readonly #listeners: (Listener & { close(): void })[] = [];
  readonly #sockets = new Map<string, DatagramSocket>();
  #settings: TransportSettings;
  #localNetworks: AddressRanges;
  #defaultTls?: SecureContext;

  constructor(settings: TransportSettings, options: TransportsOptions) {
    this.#options = options;
    this.#settings = settings;
    this.#localNetworks = new AddressRanges(settings.localNetworks);
    this.#connections = new Connections({
      ...options,
      streams: options.network.streams,
      limit: () => this.#settings.maxConnections,
      tls: () => this.#tls(),
    });
  }

  get listeners(): Listener[] {
    return this.#listeners.map(({ protocol, address }) => ({ protocol, address }));
  }

  get connections(): number {
    return this.#connections.size;
  }

  /** Rejects with a `UserError`. */
  async listen(): Promise<void> {
    const { addresses, port, tlsPort } = this.#settings;
    for (const ip of addresses) {
      await this.#listenPlain({ ip, port }).catch((error) => Promise.reject(listenError('SIP', { ip, port }, error)));
      if (tlsPort === undefined) continue;
      const address = { ip, port: tlsPort };
      await this.#listenStream('TLS', address).catch((error) => Promise.reject(listenError('TLS', address, error)));
    }
  }

  /** The ports stay as they are. */
  configure(settings: TransportSettings): void {
    this.#settings = settings;
    this.#localNetworks = new AddressRanges(settings.localNetworks);
  }

  /** Nothing where none of our addresses can reach the hop. */
  async flowTo(hop: Hop): Promise<Flow | undefined> {
    const { ip } = hop.address;
    const able = [...this.#sockets.keys()].filter(
      (own) => isIP(own) === isIP(ip) && (isLoopback(ip) || !isLoopback(own)),
    );
    const routed = able.length > 1 ? await this.#options.network.localIpToward(hop.address) : undefined;
    const localIp = able.find((own) => own === routed) ?? able[0];
    if (localIp === undefined) return undefined;
    return hop.protocol === 'UDP'
      ? this.#datagramFlow(localIp, hop.address)
      : this.#connections.flow(hop, this.#end(hop.protocol, localIp, hop.address));
  }

  close(): void {
    for (const listener of this.#listeners) listener.close();
    this.#connections.close();
  }

  async #listenPlain(address: Address, tries = 1): Promise<void> {
    const onDatagram: DatagramHandler = (datagram, from) => {
      if (!this.#sockets.has(address.ip)) return;
      this.#options.onFramed({ type: 'message', frame: readFrame(datagram) }, this.#datagramFlow(address.ip, from));
    };
    const socket = await this.#options.network.bind(address, onDatagram, BACKLOG_BYTES);
    try {
      await this.#listenStream('TCP', socket.address);
    } catch (error) {
      socket.close();
      if (address.port !== 0 || codeOf(error) !== 'EADDRINUSE' || tries === MAX_PORT_TRIES) throw error;
      return this.#listenPlain(address, tries + 1);
    }
    this.#sockets.set(address.ip, socket);
    this.#listeners.splice(-1, 0, { protocol: 'UDP', address: socket.address, close: () => socket.close() });
  }

  async #listenStream(protocol: Protocol, address: Address): Promise<void> {
    const server = await this.#options.network.streams.listen(
      address,
      (stream) => this.#connections.accept(stream, protocol, this.#end(protocol, address.ip, stream.remote)),
      protocol === 'TLS' ? () => this.#tls() : undefined,
    );
    this.#listeners.push({ protocol, ...server });
  }

  #tls(): SecureContext {
    this.#defaultTls ??= createSecureContext();
    return this.#settings.tls ?? this.#defaultTls;
  }

  #datagramFlow(localIp: string, remote: Address): Flow {
    const flow: Flow = {
      localIp,
      local: this.#end('UDP', localIp, remote).local,
      protocol: 'UDP',
      remote,
      send: async (message) => {
        this.#options.tap?.(passing('out', flow, message));
        this.#sockets.get(localIp)?.send(message, remote);
      },
      toward: (other) => this.#datagramFlow(localIp, other),
      retain: () => () => undefined,
    };
    return flow;
  }

  #end(protocol: Protocol, localIp: string, remote: Address): LocalEnd {
    const { advertise } = this.#settings;
    const listener = this.#listeners.find((one) => one.protocol === protocol && one.address.ip === localIp);
    const behindNat =
      advertise !== undefined && isIP(advertise) === isIP(localIp) && !this.#localNetworks.has(remote.ip);
    const port = listener?.address.port ?? DEFAULT_PORTS[protocol];
    return { localIp, local: { ip: behindNat ? advertise : localIp, port } };
  }
}
