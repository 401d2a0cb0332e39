import type { Address } from '../../runtime/network.js';
import type { Flow, Protocol } from './flow.js';

/** A message as it crossed the wire, with nothing masked. */
export interface Passing {
  readonly direction: 'in' | 'out';
  readonly protocol: Protocol;
  /** Our SIP port, on the address that we really use. */
  readonly local: Address;
  readonly remote: Address;
  /** It may be part of a larger buffer, so it must not be kept. */
  readonly bytes: Buffer;
}

/** Sees each message that is sent or received, and each repeat of one. It must not throw. */
export type Tap = (passing: Passing) => void;

export function passing(
  direction: Passing['direction'],
  { protocol, local, localIp, remote }: Pick<Flow, 'protocol' | 'local' | 'localIp' | 'remote'>,
  bytes: Buffer,
): Passing {
  return { direction, protocol, local: { ip: localIp, port: local.port }, remote, bytes };
}
