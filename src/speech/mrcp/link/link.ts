// What the set-up of either version gives: a way to send requests to one resource.
import type { Stream } from '../../../media/types.js';
import type { Address } from '../../../runtime/network.js';
import type { Hop } from '../../../sip/transport/flow.js';
import type { MrcpError } from '../channels.js';
import type { Lifetime } from '../lifetime.js';
import type { Resource } from '../server-uri.js';
import type { MrcpMessage, MrcpRequest, Version } from '../wire/message.js';

/** Messages are in MRCPv2's words in both directions. */
export interface Link {
  readonly version: Version;
  readonly stream: Stream;
  readonly maxSpeed?: number;
  /** Milliseconds without a request after which the server gives the session up, if it says so. */
  readonly maxIdle?: number;
  listen(listener: LinkListener): void;
  /** Throws a `WireError`. */
  send(request: MrcpRequest): void;
}

export interface LinkListener {
  onMessage(message: MrcpMessage): void;
  /** A request was turned away before it reached the resource. */
  onRefused(id: number, error: MrcpError): void;
}

/** One try at one of a server's addresses. */
export interface Attempt {
  readonly hop: Hop;
  readonly localIp: string;
  readonly life: Lifetime;
}

export interface Wish {
  readonly resource: Resource;
  /** Our RTP port. */
  readonly media: Address;
}
