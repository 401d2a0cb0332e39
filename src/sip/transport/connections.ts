import type { SecureContext } from 'node:tls';
import type { Clock } from '../../runtime/clock.js';
import type { Address } from '../../runtime/network.js';
import type { ByteStream, Streams } from '../../runtime/streams.js';
import { Connection, type ConnectionOptions, type Hold } from './connection.js';
import type { Flow, Hop } from './flow.js';
import { passing, type Tap } from './tap.js';

/** Strangers have places of their own, so that they cannot crowd a trunk out. */
const MAX_STRANGERS = 100;
const CONNECT_TIMEOUT = 10_000;

/** Our end of a flow. */
export type LocalEnd = Pick<Flow, 'local' | 'localIp'>;

export interface ConnectionsOptions {
  readonly clock: Clock;
  readonly streams: Streams;
  readonly limit: () => number;
  readonly tls: () => SecureContext;
  /** The trunk that names an address. */
  readonly ownerOf: (ip: string) => { peerNameAt(ip: string): string | undefined } | undefined;
  readonly onFramed: (framed: Parameters<ConnectionOptions['onFramed']>[0], flow: Flow) => void;
  readonly tap?: Tap;
}

/** All TCP and TLS connections, whichever side opened them. */
export class Connections {
  readonly #options: ConnectionsOptions;
  readonly #open = new Set<Connection>();
  readonly #strangers = new Set<Connection>();
  /** Those that we opened, or are opening, by hop. */
  readonly #outgoing = new Map<string, Promise<Connection>>();
  readonly #attempts = new Set<AbortController>();
  #closed = false;

  constructor(options: ConnectionsOptions) {
    this.#options = options;
  }

  get size(): number {
    return this.#open.size;
  }

  accept(stream: ByteStream, protocol: Hop['protocol'], end: LocalEnd): void {
    const { ip } = stream.remote;
    const owner = this.#options.ownerOf(ip);
    const stranger = !owner;
    if (stranger && this.#strangers.size >= MAX_STRANGERS) {
      [...this.#strangers].find(({ expendable }) => expendable)?.close();
    }
    if (stranger ? this.#strangers.size >= MAX_STRANGERS : this.#full) stream.close();
    else
      this.#adopt(stream, { protocol, address: stream.remote, peerName: owner ? owner.peerNameAt(ip) : ip }, end, {
        stranger,
      });
  }

  flow(hop: Hop, end: LocalEnd, first?: Connection): Flow {
    const holds = new Set<Hold>();
    let connection = first;
    return {
      ...end,
      protocol: hop.protocol,
      remote: hop.address,
      send: async (message) => {
        if (!connection?.open) connection = await this.#connect(hop, end);
        for (const hold of holds) connection.holds.add(hold);
        this.#options.tap?.(passing('out', { ...end, protocol: hop.protocol, remote: hop.address }, message));
        connection.write(message);
      },
      toward: (address: Address) =>
        this.flow({ ...hop, address }, end, address.ip === hop.address.ip ? connection : undefined),
      retain(onLost) {
        const hold = { onLost };
        holds.add(hold);
        connection?.holds.add(hold);
        return () => {
          holds.delete(hold);
          connection?.holds.delete(hold);
        };
      },
    };
  }

  close(): void {
    this.#closed = true;
    for (const attempt of this.#attempts) attempt.abort();
    for (const connection of this.#open) connection.close();
  }

  get #full(): boolean {
    return this.#open.size - this.#strangers.size + this.#attempts.size >= this.#options.limit();
  }

  #connect(hop: Hop, end: LocalEnd): Promise<Connection> {
    const key = JSON.stringify([hop, end.localIp]);
    const forget = (): void => void this.#outgoing.delete(key);
    let connecting = this.#outgoing.get(key);
    if (!connecting) {
      connecting = this.#dial(hop, end).then((stream) => this.#adopt(stream, hop, end, { onClosed: forget }));
      connecting.catch(forget);
      this.#outgoing.set(key, connecting);
    }
    return connecting;
  }

  async #dial({ protocol, address, peerName }: Hop, { localIp }: LocalEnd): Promise<ByteStream> {
    const { clock, streams, tls } = this.#options;
    if (this.#closed) throw new Error('the gateway is closing');
    if (this.#full) throw new Error('too many connections are open');
    const attempt = new AbortController();
    const deadline = clock.after(CONNECT_TIMEOUT, () => attempt.abort());
    this.#attempts.add(attempt);
    try {
      const secure = protocol === 'TLS' ? { context: tls(), peerName } : undefined;
      return await streams.connect(address, { localIp, signal: attempt.signal, tls: secure });
    } catch (error) {
      throw attempt.signal.aborted ? new Error('the connection timed out') : error;
    } finally {
      deadline.cancel();
      this.#attempts.delete(attempt);
    }
  }

  #adopt(stream: ByteStream, hop: Hop, end: LocalEnd, role: { stranger?: boolean; onClosed?: () => void }): Connection {
    const connection: Connection = new Connection(stream, {
      clock: this.#options.clock,
      stranger: role.stranger ?? false,
      onFramed: (framed) => this.#options.onFramed(framed, this.flow(hop, end, connection)),
      onClosed: () => {
        this.#open.delete(connection);
        this.#strangers.delete(connection);
        role.onClosed?.();
      },
    });
    this.#open.add(connection);
    if (role.stranger) this.#strangers.add(connection);
    return connection;
  }
}
