import { messageOf } from '../../../runtime/errors.js';
import { listenError } from '../../../runtime/listen-error.js';
import { type Address, formatAddress } from '../../../runtime/network.js';
import type { ByteStream, StreamServer } from '../../../runtime/streams.js';
import type { Services } from '../services.js';

const MAX_CONNECTIONS = 2000;

export interface ConnectionHandler {
  /** If it throws, the connection is closed, since nothing after a garbled message can be trusted. */
  onData(bytes: Buffer): void;
  onClosed(): void;
}

/** A TCP port whose connections are counted, and end with it. Rejects with a `UserError`. */
export async function listen(
  { network, log }: Services,
  protocol: string,
  address: Address,
  accept: (stream: ByteStream) => ConnectionHandler,
): Promise<StreamServer> {
  const open = new Set<() => void>();
  const onStream = (stream: ByteStream): void => {
    if (open.size >= MAX_CONNECTIONS) {
      stream.close();
      return;
    }
    const handler = accept(stream);
    const end = (): void => {
      if (!open.delete(end)) return;
      handler.onClosed();
      stream.close();
    };
    open.add(end);
    stream.read((bytes) => {
      try {
        if (open.has(end)) handler.onData(bytes);
      } catch (error) {
        log.warn(`closed the ${protocol} connection from ${formatAddress(stream.remote)}: ${messageOf(error)}`);
        end();
      }
    }, end);
  };
  const server = await network.streams.listen(address, onStream).catch((error) => {
    throw listenError(protocol, address, error);
  });
  return {
    address: server.address,
    close() {
      server.close();
      for (const end of open) end();
    },
  };
}
