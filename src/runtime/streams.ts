import { once } from 'node:events';
import { type AddressInfo, connect, createServer, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls, type SecureContext, TLSSocket } from 'node:tls';
import { messageOf } from './errors.js';
import type { Address } from './network.js';

/** A peer that leaves this much unread is cut off. */
const MAX_UNSENT = 1024 * 1024;
const KEEP_ALIVE = 60_000;
/** How long a peer gets to take our last bytes. */
const LINGER = 2000;

/** A TCP or TLS connection. */
export interface ByteStream {
  readonly remote: Address;
  read(onData: (bytes: Buffer) => void, onClosed: () => void): void;
  write(bytes: Uint8Array): void;
  close(): void;
  /** In DER, if this is TLS. */
  peerCertificate?(): Buffer | undefined;
}

export interface StreamServer {
  readonly address: Address;
  close(): void;
}

export interface ConnectOptions {
  readonly localIp: string;
  readonly signal: AbortSignal;
  readonly tls?: {
    readonly context: SecureContext;
    /** The name or address that the certificate must have. Without one it is not checked. */
    readonly peerName?: string;
  };
}

export interface Streams {
  /** `tls` is asked for each connection, so that a certificate can be replaced. */
  listen(address: Address, onStream: (stream: ByteStream) => void, tls?: () => SecureContext): Promise<StreamServer>;
  connect(remote: Address, options: ConnectOptions): Promise<ByteStream>;
}

export const systemStreams: Streams = {
  async listen({ ip, port }, onStream, tls) {
    // A connection is handed over before its handshake, so that it counts against limits from the start.
    const server = createServer((socket) => {
      const remote = { ip: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 };
      onStream(streamOf(tls ? new TLSSocket(socket, { isServer: true, secureContext: tls() }) : socket, remote));
    });
    await once(server.listen({ host: ip, port, ipv6Only: true }), 'listening');
    // Such an error concerns one connection that could not be accepted.
    server.on('error', () => undefined);
    return { address: { ip, port: (server.address() as AddressInfo).port }, close: () => server.close() };
  },

  async connect(remote, { localIp, signal, tls }) {
    const target = { host: remote.ip, port: remote.port, localAddress: localIp };
    const name = tls?.peerName ?? '';
    const socket = tls
      ? connectTls({
          ...target,
          secureContext: tls.context,
          servername: isIP(name) ? '' : name,
          rejectUnauthorized: name !== '',
          checkServerIdentity: (_host, certificate) => checkServerIdentity(name, certificate),
        })
      : connect(target);
    const stream = streamOf(socket, remote);
    try {
      await once(socket, tls ? 'secureConnect' : 'connect', { signal });
      return stream;
    } catch (error) {
      socket.destroy();
      const refused = socket instanceof TLSSocket && socket.authorizationError;
      throw refused ? new Error(`its TLS certificate is not trusted (${messageOf(error)})`) : error;
    }
  },
};

function streamOf(socket: Socket, remote: Address): ByteStream {
  socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE);
  // Its owner learns of a failure as the close that follows.
  socket.on('error', () => socket.destroy());
  return {
    remote,
    peerCertificate: () => (socket instanceof TLSSocket ? socket.getPeerCertificate()?.raw : undefined),
    read: (onData, onClosed) => socket.on('data', onData).on('close', onClosed),
    write(bytes) {
      if (socket.writableLength > MAX_UNSENT) socket.destroy();
      else if (socket.writable) socket.write(bytes);
    },
    close() {
      if (socket.destroyed) return;
      socket.pause().unref().destroySoon();
      setTimeout(() => socket.destroy(), LINGER).unref();
    },
  };
}
