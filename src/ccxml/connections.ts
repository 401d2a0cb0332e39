import { randomUUID } from 'node:crypto';
import {
  type CallRequest,
  type Connection,
  DialError,
  type Ending,
  type HeaderLines,
  type PlaceCall,
} from '../call/connection.js';
import { signallingOf } from '../call/parties.js';
import type { DataRecord } from '../document/script/scope.js';
import { type CcxmlEvent, semanticError } from './events.js';

const TRIGGERS = { local: 'ccxml', remote: 'network', network: 'platform' } as const;

/** The connections that a session owns, and the events that they raise. */
export class Connections {
  readonly #post: (event: CcxmlEvent) => void;
  readonly #owned = new Map<string, Connection>();

  readonly #placeCall: PlaceCall;

  constructor(post: (event: CcxmlEvent) => void, placeCall: PlaceCall) {
    this.#placeCall = placeCall;
    this.#post = post;
  }

  get size(): number {
    return this.#owned.size;
  }

  adopt(connection: Connection): void {
    this.#owned.set(connection.id, connection);
    if (connection.state === 'alerting') this.#announce(connection);
    connection.on('progress', () => this.#announce(connection));
    connection.on('connected', () => this.#announce(connection));
    connection.on('ended', (ending) => this.#announce(connection, ending));
  }

  /** Gives the connection's id, also where the call cannot be placed. */
  create(request: CallRequest): string {
    try {
      const connection = this.#placeCall(request);
      this.adopt(connection);
      return connection.id;
    } catch (error) {
      if (!(error instanceof DialError)) throw error;
      const connectionid = randomUUID();
      this.#post({ name: 'connection.failed', connectionid, reason: error.message });
      return connectionid;
    }
  }

  /** A call that is alerting gets a 302, and one that is answered a REFER. */
  async redirect(connection: Connection, to: string | Connection, headers: HeaderLines): Promise<void> {
    const action = typeof to === 'string' ? 'redirect' : 'merge';
    try {
      if (connection.state === 'alerting' && typeof to === 'string') return connection.redirect(to, headers);
      const status = await connection.transfer(to, headers);
      if (status >= 300) throw new DialError(`the transfer failed with ${status}`, status);
      connection.disconnect();
    } catch (error) {
      if (!(error instanceof DialError)) throw error;
      this.#post({ name: `connection.${action}.failed`, connectionid: connection.id, reason: error.message });
    }
  }

  get(id: string): Connection {
    const connection = this.#owned.get(id);
    if (!connection) throw semanticError(`this session has no connection "${id}"`);
    return connection;
  }

  /** A connection stays known until the document has seen its last event. */
  forget(id: string): void {
    this.#owned.delete(id);
  }

  /** Hangs up on all. A call that is not yet answered is refused with this reason. */
  close(reason: string): void {
    for (const connection of this.#owned.values()) {
      connection.reject(reason);
      connection.disconnect();
    }
  }

  #announce(connection: Connection, ending?: Ending): void {
    this.#post({
      name: `connection.${connection.state}`,
      eventsource: connection.id,
      eventsourcetype: 'connection',
      connectionid: connection.id,
      protocol: 'sip',
      connection: describe(connection),
      ...(ending && { reason: ending.reason, trigger: TRIGGERS[ending.by] }),
    });
  }
}

function describe({ id, state, parties }: Connection): DataRecord {
  const { local, remote, originator } = parties;
  return { connectionid: id, state: state.toUpperCase(), local, remote, originator, ...signallingOf(parties) };
}
