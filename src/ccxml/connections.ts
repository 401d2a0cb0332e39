import type { Connection, Ending } from '../call/connection.js';
import type { DataRecord } from '../document/script/scope.js';
import { type CcxmlEvent, semanticError } from './events.js';

const TRIGGERS = { local: 'ccxml', remote: 'network', network: 'platform' } as const;

/** The connections that a session owns, and the events that they raise. */
export class Connections {
  readonly #post: (event: CcxmlEvent) => void;
  readonly #owned = new Map<string, Connection>();

  constructor(post: (event: CcxmlEvent) => void) {
    this.#post = post;
  }

  get size(): number {
    return this.#owned.size;
  }

  /** Takes a call that is alerting. */
  adopt(connection: Connection): void {
    this.#owned.set(connection.id, connection);
    this.#announce(connection);
    connection.on('connected', () => this.#announce(connection));
    connection.on('ended', (ending) => this.#announce(connection, ending));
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

function describe({ id, state, parties: { local, remote } }: Connection): DataRecord {
  const protocol = { name: 'sip', version: '2.0' };
  return { connectionid: id, state: state.toUpperCase(), local, remote, originator: 'remote', protocol };
}
