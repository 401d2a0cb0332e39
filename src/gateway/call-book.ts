import { EventEmitter } from 'node:events';
import type { Connection, ConnectionState, Ending } from '../call/connection.js';
import type { Quality } from '../media/types.js';
import type { Application } from './routes.js';

/** Who called whom, and how it went. Times are ISO 8601, in UTC. */
export interface CallSummary {
  /** The connection's, as CCXML knows it. */
  readonly id: string;
  readonly callId: string;
  readonly direction: 'inbound' | 'outbound';
  /** Numbers, or else the user parts of the URIs. */
  readonly from: string;
  readonly to: string;
  readonly trunk?: string;
  /** Its URL, without any password or query. */
  readonly application?: string;
  readonly state: ConnectionState;
  readonly startedAt: string;
  readonly answeredAt?: string;
  readonly endedAt?: string;
  readonly ending?: Pick<Ending, 'by' | 'reason' | 'status'>;
  readonly codec?: string;
  readonly quality?: Quality;
}

export interface CallOrigin extends Pick<CallSummary, 'from' | 'to' | 'trunk'> {
  readonly application?: Application;
}

interface CallBookEvents {
  started: [connection: Connection, origin: CallOrigin];
  /** As its signalling ends. The last figures of its media may be a few seconds old. */
  ending: [call: CallSummary];
  /** A moment later, with its media's final figures. */
  ended: [call: CallSummary];
}

/** The gateway's calls. */
export class CallBook extends EventEmitter<CallBookEvents> {
  readonly #live = new Set<Connection>();

  get liveCount(): number {
    return this.#live.size;
  }

  enter(connection: Connection, origin: CallOrigin): void {
    const startedAt = new Date().toISOString();
    let answeredAt: string | undefined;
    this.#live.add(connection);
    connection.once('connected', () => {
      answeredAt = new Date().toISOString();
    });
    connection.once('ended', async ({ by, reason, status }) => {
      const { id, parties, state, codec, channel } = connection;
      const url = origin.application?.url;
      const call: CallSummary = {
        ...origin,
        ...{ id, state, codec, startedAt, answeredAt },
        callId: parties.callId,
        direction: parties.originator === 'remote' ? 'inbound' : 'outbound',
        application: url && `${url.protocol}//${url.host}${url.pathname}`,
        endedAt: new Date().toISOString(),
        ending: { by, reason, status },
        quality: channel.quality,
      };
      this.#live.delete(connection);
      this.emit('ending', call);
      this.emit('ended', { ...call, quality: await channel.closed });
    });
    this.emit('started', connection, origin);
  }
}
