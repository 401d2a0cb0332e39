import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { AddressRanges, LOOPBACK_RANGES } from './address-ranges.js';
import { type Names, systemNames } from './names.js';
import { type Streams, systemStreams } from './streams.js';

/** An IP address and a port. */
export interface Address {
  readonly ip: string;
  readonly port: number;
}

export interface DatagramSocket {
  readonly address: Address;
  /** A datagram that cannot be sent is lost, as it might be on the wire. */
  send(datagram: Uint8Array, to: Address): void;
  close(): void;
}

export type DatagramHandler = (datagram: Buffer, from: Address) => void;

/** I/O is handed in, so that tests can lose, delay and repeat packets. */
export interface Network {
  /** `backlog` asks for room for this many bytes to wait, which the system may cut down. */
  bind(address: Address, onDatagram: DatagramHandler, backlog?: number): Promise<DatagramSocket>;
  readonly streams: Streams;
  /** DNS by way of these servers, or with none the system's. */
  names(servers: readonly string[]): Names;
  /** The local address that the system would send from, if it has a route. */
  localIpToward(remote: Address): Promise<string | undefined>;
}

export const systemNetwork: Network = {
  streams: systemStreams,
  names: systemNames,

  // Connecting a datagram socket sends nothing, and makes the system choose the route.
  async localIpToward({ ip, port }) {
    const probe = createSocket(isIPv6(ip) ? 'udp6' : 'udp4');
    try {
      probe.connect(port, ip);
      await once(probe, 'connect');
      return probe.address().address;
    } catch {
      return undefined;
    } finally {
      probe.close();
    }
  },

  async bind({ ip, port }, onDatagram, backlog) {
    const family = isIPv6(ip) ? 6 : 4;
    // Addresses are already numeric. Skipping the look-up also makes each send immediate.
    const socket = createSocket({ type: `udp${family}`, lookup: (host, _options, done) => done(null, host, family) });
    const listening = once(socket, 'listening');
    socket.bind(port, ip);
    try {
      await listening;
    } catch (error) {
      socket.close();
      throw error;
    }
    if (backlog) widen(socket, backlog);
    let open = true;
    socket.on('message', (datagram, from) => onDatagram(datagram, { ip: from.address, port: from.port }));
    // Once bound, an error concerns one datagram, which is then lost like any other.
    socket.on('error', () => undefined);
    return {
      address: { ip, port: socket.address().port },
      send(datagram, to) {
        if (open && isPort(to.port)) socket.send(datagram, to.port, to.ip);
      },
      close() {
        if (open) socket.close();
        open = false;
      },
    };
  },
};

function widen(socket: Socket, bytes: number): void {
  try {
    socket.setRecvBufferSize(bytes);
  } catch {
    // Where Linux gives as much as it may, other systems refuse, and their default has to do.
  }
}

export function isPort(port: number): boolean {
  return Number.isInteger(port) && port > 0 && port < 65536;
}

const loopback = new AddressRanges(LOOPBACK_RANGES);

export function isLoopback(ip: string): boolean {
  return loopback.has(ip);
}

/** An IP address as it stands in a URI. */
export function formatHost(ip: string): string {
  return isIPv6(ip) ? `[${ip}]` : ip;
}

export function formatAddress({ ip, port }: Address): string {
  return `${formatHost(ip)}:${port}`;
}
