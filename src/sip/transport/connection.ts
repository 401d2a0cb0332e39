import type { Clock, Timer } from '../../runtime/clock.js';
import type { ByteStream } from '../../runtime/streams.js';
import { type Framed, Framer } from './framer.js';

/** For a connection that no call or registration uses. */
const MAX_IDLE = 30 * 60_000;
/** For one message to arrive whole, and for a stranger to have a call accepted. */
const MAX_WAIT = 30_000;
/** Via, From, To, Call-ID and CSeq. */
const LEAST_HEADERS = 5;
const PONG = Buffer.from('\r\n');

/** Something that needs a connection to stay open. */
export interface Hold {
  readonly onLost?: () => void;
}

export interface ConnectionOptions {
  readonly clock: Clock;
  /** Whether it came from an address that no trunk names. */
  readonly stranger: boolean;
  readonly onFramed: (framed: Exclude<Framed, { type: 'ping' }>) => void;
  readonly onClosed: () => void;
}

/** One TCP or TLS connection, with the limits on how long it may keep us waiting. */
export class Connection {
  readonly holds = new Set<Hold>();
  readonly #stream: ByteStream;
  readonly #options: ConnectionOptions;
  readonly #framer = new Framer();
  #deadline?: Timer;
  #open = true;

  constructor(stream: ByteStream, options: ConnectionOptions) {
    this.#stream = stream;
    this.#options = options;
    stream.read(
      (bytes) => this.#receive(bytes),
      () => this.close(),
    );
    this.#setDeadline();
  }

  get open(): boolean {
    return this.#open;
  }

  /** A stranger's that nothing has come of. */
  get expendable(): boolean {
    return this.#options.stranger && this.holds.size === 0;
  }

  write(message: Buffer): void {
    if (this.#open) this.#stream.write(message);
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#deadline?.cancel();
    this.#stream.close();
    this.#options.onClosed();
    for (const { onLost } of this.holds) onLost?.();
  }

  #receive(bytes: Buffer): void {
    let trickling = this.#framer.pending;
    for (const framed of this.#framer.push(bytes)) {
      if (!this.#open) return;
      trickling = false;
      if (framed.type === 'ping') this.write(PONG);
      else this.#options.onFramed(framed);
      if (framed.type !== 'ping' && this.#isHopeless(framed)) this.close();
    }
    if (this.#open && !trickling && !this.expendable) this.#setDeadline();
  }

  /** Framing is lost, or a stranger sends what is not SIP at all. */
  #isHopeless({ type, frame }: Exclude<Framed, { type: 'ping' }>): boolean {
    return type !== 'message' || (this.expendable && frame.headers.size < LEAST_HEADERS);
  }

  #setDeadline(): void {
    const { clock, stranger } = this.#options;
    this.#deadline?.cancel();
    this.#deadline = clock.after(this.#framer.pending || stranger ? MAX_WAIT : MAX_IDLE, () => {
      if (this.#framer.pending || this.holds.size === 0) this.close();
      else this.#setDeadline();
    });
  }
}
