import type { Clock, Timer } from '../../../runtime/clock.js';
import { messageOf } from '../../../runtime/errors.js';
import { type Address, formatAddress } from '../../../runtime/network.js';
import type { ByteStream } from '../../../runtime/streams.js';
import { MrcpError } from '../channels.js';
import type { Lifetime } from '../lifetime.js';
import { WireError } from '../wire/envelope.js';
import { MAX_MESSAGE_BYTES } from '../wire/reader.js';

/** Time for the server to see our BYE or TEARDOWN before it sees the connection close. */
const LINGER = 1000;

export interface ConnectionOptions {
  readonly clock: Clock;
  readonly remote: Address;
  readonly dial: (signal: AbortSignal) => Promise<ByteStream>;
  readonly onClosed: () => void;
}

/** A control connection, which lasts as long as a channel uses it, and takes its channels with it if it dies. */
export abstract class Connection {
  readonly remote: Address;
  /** Resolves once it is open. It never rejects: a failure ends its users' lives. */
  readonly ready: Promise<void>;
  readonly #options: ConnectionOptions;
  readonly #users = new Set<Lifetime>();
  readonly #closed = new AbortController();
  #stream?: ByteStream;
  #shareable = true;
  #linger?: Timer;

  constructor(options: ConnectionOptions) {
    this.#options = options;
    this.remote = options.remote;
    this.ready = options.dial(this.#closed.signal).then(
      (stream) => this.#adopt(stream),
      (error) => this.close(`could not be made: ${messageOf(error)}`),
    );
  }

  /** Whether another channel may join. */
  get shareable(): boolean {
    return this.#shareable;
  }

  /** The server's, in DER, if this is TLS. */
  get certificate(): Buffer | undefined {
    return this.#stream?.peerCertificate?.();
  }

  /** Keeps it open for this life, or until the function that this gives is called. */
  hold(life: Lifetime): () => void {
    const release = (cause?: MrcpError): void => {
      if (!this.#users.delete(life)) return;
      // One silent channel does not condemn the others, but a connection that may be dead must not trap new ones.
      if (cause?.fault === 'lost' || this.#users.size === 0) this.#shareable = false;
      if (this.#users.size > 0 || this.#closed.signal.aborted) return;
      if (this.#stream) this.#linger = this.#options.clock.after(LINGER, () => this.close());
      else this.close();
    };
    this.#users.add(life);
    life.defer(release);
    return release;
  }

  /** Throws a `WireError`. */
  write(bytes: Buffer): void {
    if (bytes.length > MAX_MESSAGE_BYTES) throw new WireError(`the request is longer than ${MAX_MESSAGE_BYTES} bytes`);
    if (!this.#closed.signal.aborted) this.#stream?.write(bytes);
  }

  close(how = 'has closed'): void {
    if (this.#closed.signal.aborted) return;
    this.#closed.abort();
    this.#shareable = false;
    this.#linger?.cancel();
    this.#stream?.close();
    this.#options.onClosed();
    const error = new MrcpError('lost', `the control connection to ${formatAddress(this.remote)} ${how}`);
    for (const life of this.#users) life.end(error);
  }

  /** Throws a `WireError`. */
  protected abstract receive(bytes: Buffer): void;

  #adopt(stream: ByteStream): void {
    if (this.#closed.signal.aborted) {
      stream.close();
      return;
    }
    this.#stream = stream;
    stream.read(
      (bytes) => this.#read(bytes),
      () => this.close(),
    );
  }

  #read(bytes: Buffer): void {
    try {
      if (!this.#closed.signal.aborted) this.receive(bytes);
    } catch (error) {
      this.close(`is garbled: ${messageOf(error)}`);
    }
  }
}

/** The open connections of one kind, with the latest to each server at hand for sharing. */
export class Connections<Kind extends Connection> {
  readonly #open = new Set<Kind>();
  readonly #latest = new Map<string, Kind>();

  shared(server: string): Kind | undefined {
    const connection = this.#latest.get(server);
    return connection?.shareable ? connection : undefined;
  }

  add(server: string, create: (onClosed: () => void) => Kind): Kind {
    const connection = create(() => {
      this.#open.delete(connection);
      if (this.#latest.get(server) === connection) this.#latest.delete(server);
    });
    this.#open.add(connection);
    this.#latest.set(server, connection);
    return connection;
  }

  close(): void {
    for (const connection of this.#open) connection.close();
  }
}
