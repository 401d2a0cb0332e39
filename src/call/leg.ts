import type { EventEmitter } from 'node:events';
import type { Key } from '../media/types.js';
import type { Address } from '../runtime/network.js';
import type { HeaderLines } from '../sip/message/headers.js';
import type { Dialling } from '../sip/session/outgoing.js';
import type { SessionEvents } from '../sip/session/session.js';

/** The signalling under a connection: a SIP session, or a simulated caller. */
export interface Leg extends EventEmitter<SessionEvents> {
  readonly ended: boolean;
  /** Whether its peer takes keys only by signalling. */
  readonly wantsInfoKeys: boolean;
  sendKey(key: Key, milliseconds: number): Promise<void>;
  /** `form` is URL-encoded fields for the BYE's body. */
  hangup(headers?: HeaderLines, form?: string): void;
  fail(status: number, reason: string): void;
  hold(holding: boolean): Promise<boolean>;
  transfer(to: string | Leg, headers?: HeaderLines): Promise<number>;
}

/** One that the other side started. */
export interface IncomingLeg extends Leg {
  ring(media: Address): void;
  startEarlyMedia(media: Address, headers?: HeaderLines): void;
  accept(media: Address, headers?: HeaderLines): void;
  reject(status: number, headers?: HeaderLines): void;
  redirect(destination: string, headers?: HeaderLines): void;
}

/** Places a call, perhaps because the peer of another leg asked for it. Throws a `DialError`. */
export type Dial = (destination: string, dialling: Dialling, onBehalfOf?: Leg) => Leg & { readonly callId: string };
