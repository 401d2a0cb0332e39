import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import { type CallRequest, Connection, DialError, type Ending, type HeaderLines } from '../call/connection.js';
import { areBridged, type Direction, type Party } from '../call/links.js';
import { signallingOf } from '../call/parties.js';
import type { DataRecord } from '../document/script/scope.js';
import { messageOf } from '../runtime/errors.js';
import type { Bridges } from './bridges.js';
import { semanticError } from './events.js';
import type { Home } from './home.js';

const TRIGGERS = { local: 'ccxml', remote: 'network', network: 'platform' } as const;
const FAILURES: Record<string, readonly number[]> = {
  busy: [486, 600],
  noanswer: [408, 480],
  rejected: [401, 403, 407, 603],
  badnumber: [404, 410, 414, 416, 484, 604],
  unreachable: [500, 502, 503, 504],
};

/** Why a call was not answered, in one word. */
export function failureOf(status: number | undefined): string {
  return Object.keys(FAILURES).find((word) => FAILURES[word]?.includes(status ?? 0)) ?? 'unknown';
}

interface Owned {
  readonly stopListening: () => void;
  /** A transfer is under way, and its outcome decides what the connection's last event is. */
  leaving?: { ending?: Ending };
}

/** The connections that a session owns, and the events that they raise. */
export class Calls {
  readonly #home: Home;
  readonly #bridges: Bridges;
  readonly #owned = new Map<Connection, Owned>();

  constructor(home: Home, bridges: Bridges) {
    this.#home = home;
    this.#bridges = bridges;
  }

  get size(): number {
    return this.#owned.size;
  }

  get(id: string): Connection {
    const connection = this.#home.objects.find(id);
    if (!(connection instanceof Connection)) throw semanticError(`this session has no connection "${id}"`);
    return connection;
  }

  /** Whether it is up, and not being transferred. */
  isFree(connection: Connection): boolean {
    return this.#owned.has(connection) && !this.#owned.get(connection)?.leaving;
  }

  /** Takes a call that has just come in. */
  offer(connection: Connection): void {
    this.adopt(connection);
    this.#announce(connection, 'connection.alerting');
  }

  adopt(connection: Connection): void {
    const handlers = {
      progress: (status: number, headers: DataRecord) =>
        this.#announce(connection, 'connection.progressing', { info: { status, headers } }),
      connected: () => this.#announce(connection, 'connection.connected'),
      signal: (info: DataRecord) => this.#announce(connection, 'connection.signal', { info }),
      ended: (ending: Ending) => this.#onEnded(connection, ending),
    };
    const each = (method: 'on' | 'off'): void => {
      for (const [name, handler] of Object.entries(handlers)) (connection as EventEmitter)[method](name, handler);
    };
    connection.log.secrets.include(this.#home.secrets);
    this.#home.objects.add(connection, describe(connection));
    this.#bridges.watch(connection);
    each('on');
    this.#owned.set(connection, { stopListening: () => each('off') });
  }

  disown(connection: Connection): void {
    this.#owned.get(connection)?.stopListening();
    this.#owned.delete(connection);
  }

  /** Gives the connection, or only an id where the call could not be placed. */
  create(request: CallRequest, join?: { partner: Party; direction: Direction }): Connection | { id: string } {
    let connection: Connection;
    try {
      connection = this.#home.services.placeCall(request, this.#home.secrets);
    } catch (error) {
      const [id, description] = [randomUUID(), messageOf(error)];
      const failure = error instanceof DialError && {
        reason: failureOf(error.status),
        info: { status: error.status, description },
      };
      this.#home.log.warn(`call not placed: ${description}`);
      this.#home.post({
        name: failure ? 'connection.failed' : 'error.connection',
        connectionid: id,
        reason: description,
        ...failure,
      });
      return { id };
    }
    this.adopt(connection);
    // At once, so that the partner hears ringing and early media.
    if (join && this.#bridges.join(connection, join.partner, join)) {
      connection.once(
        'connected',
        () =>
          areBridged(connection, join.partner) && this.#bridges.announce('conference.joined', connection, join.partner),
      );
    }
    return connection;
  }

  /** Says whether the connection is in one of these states. If not, it raises an event. */
  allows(tagname: string, connection: Connection, states: readonly string[]): boolean {
    if (states.includes(connection.state) && !this.#owned.get(connection)?.leaving) return true;
    const reason = `<${tagname}> needs a connection that is ${states.join(' or ')}, and this one is ${this.#owned.get(connection)?.leaving ? 'being transferred' : connection.state}`;
    // The document cannot have known of an end that it has not yet been told of, so that is no error.
    this.fail(connection, connection.ended ? `connection.${tagname}.failed` : 'error.connection.wrongstate', {
      tagname,
      reason,
    });
    return false;
  }

  fail(connection: Connection, name: string, properties: DataRecord): void {
    this.#home.post(
      { name, connectionid: connection.id, ...properties },
      { source: connection, objects: { connection } },
    );
  }

  /** A call that is alerting gets a 302, and one that is answered a REFER. */
  redirect(connection: Connection, destination: string, headers: HeaderLines): void {
    this.#home.awaits(async () => {
      const status = await this.handOver([connection], 'connection.redirected', async () => {
        if (connection.state !== 'alerting') return connection.transfer(destination, headers);
        connection.redirect(destination, headers);
        return 200;
      });
      if (status >= 300)
        this.fail(connection, 'connection.redirect.failed', { reason: failureOf(status), info: { status } });
    });
  }

  merge(first: Connection, second: Connection, headers: HeaderLines): void {
    this.#home.awaits(async () => {
      const status = await this.handOver([first, second], 'connection.merged', () => first.transfer(second, headers));
      const ids = { connectionid1: first.id, connectionid2: second.id };
      if (status >= 300)
        this.fail(first, 'connection.merge.failed', { ...ids, reason: failureOf(status), info: { status } });
    });
  }

  hold(connection: Connection, holding: boolean): void {
    this.#home.awaits(async () => {
      const taken = await connection.hold(holding);
      if (!taken && !connection.ended) this.fail(connection, 'connection.hold.failed', { reason: 'the peer refused' });
    });
  }

  /** Runs a transfer, and gives its status. If it succeeds, the connections end with this event. */
  async handOver(connections: readonly Connection[], name: string, transfer: () => Promise<number>): Promise<number> {
    const all = connections.flatMap((connection) => {
      const owned = this.#owned.get(connection);
      return owned ? [{ connection, owned: Object.assign(owned, { leaving: {} as Owned['leaving'] }) }] : [];
    });
    const status = await transfer().catch((error) =>
      error instanceof DialError ? error.status : Promise.reject(error),
    );
    for (const { connection, owned } of all) {
      if (status < 300) connection.disconnect();
      const ending = owned.leaving?.ending;
      owned.leaving = undefined;
      const mergeid = connections.find((other) => other !== connection)?.id;
      if (status < 300) this.#finish(connection, name, { mergeid, reason: 'transferred' });
      else if (ending) this.#onEnded(connection, ending);
      else if (this.#home.signal.aborted) connection.disconnect();
    }
    return status;
  }

  /** Hangs up on all. A call that is not yet answered is refused with this reason. */
  close(reason: string): void {
    for (const [connection, { leaving }] of this.#owned) {
      // A transfer that the document did not wait for still runs to its end.
      if (leaving) continue;
      connection.dismiss(reason);
    }
  }

  #onEnded(connection: Connection, ending: Ending): void {
    const leaving = this.#owned.get(connection)?.leaving;
    if (leaving) {
      leaving.ending = ending;
      return;
    }
    const { by, reason, status, headers } = ending;
    const info = { status, description: reason, headers };
    const failed = connection.state === 'failed';
    this.#finish(connection, `connection.${connection.state}`, {
      reason: failed ? failureOf(status) : reason,
      trigger: TRIGGERS[by],
      info,
    });
  }

  #finish(connection: Connection, name: string, properties: DataRecord): void {
    this.disown(connection);
    this.#announce(connection, name, properties, true);
  }

  #announce(connection: Connection, name: string, properties: DataRecord = {}, last = false): void {
    const { id } = connection;
    // A call that we place, and that fails without a word from anyone, shows no activity outside.
    if (!last || properties.trigger === 'network') this.#home.noteActivity();
    this.#home.post(
      { name, connectionid: id, protocol: 'sip', ...properties },
      { source: connection, objects: { connection }, changes: describe(connection), last },
    );
  }
}

function describe({ state, parties }: Connection): DataRecord {
  const { local, remote, originator } = parties;
  return { state: state.toUpperCase(), local, remote, originator, ...signallingOf(parties) };
}
