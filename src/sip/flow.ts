import type { Address } from '../runtime/network.js';

/** A way to one peer. */
export interface Flow {
  readonly local: Address;
  readonly remote: Address;
  send(message: Buffer): void;
  /** The same transport, toward another address. */
  toward(remote: Address): Flow;
}
