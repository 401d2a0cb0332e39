import type { EventEmitter } from 'node:events';
import type { Address } from '../runtime/network.js';
import type { IncomingSession } from '../sip/incoming-session.js';
import type { SessionEvents } from '../sip/session.js';

/** Who called whom. */
export interface Parties {
  readonly callId: string;
  readonly local: string;
  readonly remote: string;
}

/** The signalling under a connection: a SIP session, or a simulated caller. */
export interface Leg extends EventEmitter<SessionEvents> {
  readonly ended: boolean;
  accept(media: Address): void;
  reject(status: number): void;
  hangup(): void;
}

export function partiesOf({ invite }: IncomingSession): Parties {
  return { callId: invite.callId, local: invite.target.toString(), remote: invite.from.uri.toString() };
}
