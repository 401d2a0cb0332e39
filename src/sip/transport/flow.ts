import type { Address } from '../../runtime/network.js';

export const PROTOCOLS = ['UDP', 'TCP', 'TLS'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export const DEFAULT_PORTS: Record<Protocol, number> = { UDP: 5060, TCP: 5060, TLS: 5061 };

/** A place to send requests to. */
export interface Hop {
  readonly protocol: Protocol;
  readonly address: Address;
  /** The name that its certificate must have. Without one it is not checked. */
  readonly peerName?: string;
}

/** A way to one peer. */
export interface Flow {
  readonly protocol: Protocol;
  /** Our address as this peer must write it, which behind NAT is not one of ours. */
  readonly local: Address;
  /** The address that we really use. */
  readonly localIp: string;
  readonly remote: Address;
  /** Rejects if no connection can be made. */
  send(message: Buffer): Promise<void>;
  /** The same transport toward another address. A connection to the same host is used while it lasts. */
  toward(remote: Address): Flow;
  /** Keeps the connection open however idle it is, until the function that this gives is called. */
  retain(onLost?: () => void): () => void;
}

/** For a message that nothing waits on, which may be lost like any datagram. */
export function sendOrLose(flow: Flow, message: Buffer): void {
  flow.send(message).catch(() => undefined);
}

/** The parameter that makes a URI name this protocol. */
export function transportParameter(protocol: Protocol): string {
  return protocol === 'UDP' ? '' : `;transport=${protocol.toLowerCase()}`;
}
