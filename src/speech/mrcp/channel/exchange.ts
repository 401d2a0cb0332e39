import type { Clock, Timer } from '../../../runtime/clock.js';
import { messageOf } from '../../../runtime/errors.js';
import { MrcpError } from '../channels.js';
import type { Lifetime } from '../lifetime.js';
import type { Link } from '../link/link.js';
import type { Content } from '../wire/envelope.js';
import type { MrcpEvent, MrcpMessage, MrcpResponse } from '../wire/message.js';

const MAX_UNANSWERED = 64;
/** Half of the 60 s after which an RTSP server may give a session up (RFC 2326 §12.37). */
const KEEP_ALIVE = 30_000;
/** UniMRCP counts a channel on a connection from its first request, and closes one that has had none for 3 s. */
const FIRST_KEEP_ALIVE = 1000;

export interface ExchangeOptions {
  readonly link: Link;
  readonly life: Lifetime;
  readonly clock: Clock;
  /** Milliseconds for each response. */
  readonly timeout: number;
}

export interface Asker {
  onResponse(response: MrcpResponse): void;
  onError(error: MrcpError): void;
}

/** Numbers one channel's requests, gives each a deadline, and keeps an idle channel alive. */
export class Exchange {
  readonly #options: ExchangeOptions;
  readonly #onEvent: (event: MrcpEvent) => void;
  readonly #unanswered = new Map<number, { asker: Asker; deadline: Timer }>();
  #lastId = 0;
  #keepAlive?: Timer;

  constructor(options: ExchangeOptions, onEvent: (event: MrcpEvent) => void) {
    const { link, life } = options;
    this.#options = options;
    this.#onEvent = onEvent;
    link.listen({
      onMessage: (message) => this.#receive(message),
      onRefused: (id, error) => this.#take(id)?.onError(error),
    });
    this.#keepAliveAfter(link.version === 2 ? FIRST_KEEP_ALIVE : this.#idleTime);
    life.defer((cause) => {
      this.#keepAlive?.cancel();
      for (const id of this.#unanswered.keys()) this.#take(id)?.onError(cause);
    });
  }

  /** Gives the request's id. Throws an `MrcpError`. */
  send(method: string, content: Content, asker: Asker): number {
    const { link, life, clock, timeout } = this.#options;
    life.signal.throwIfAborted();
    if (this.#unanswered.size >= MAX_UNANSWERED) {
      throw new MrcpError('request', `${MAX_UNANSWERED} requests already wait for their responses`);
    }
    const id = this.#lastId + 1;
    try {
      link.send({ kind: 'request', method, id, ...content });
    } catch (error) {
      throw new MrcpError('request', messageOf(error));
    }
    life.signal.throwIfAborted();
    this.#lastId = id;
    const giveUp = (): void => life.end(new MrcpError('lost', `${method} got no response in ${timeout} ms`));
    this.#unanswered.set(id, { asker, deadline: clock.after(timeout, giveUp) });
    this.#keepAliveAfter(this.#idleTime);
    return id;
  }

  /** Gives the response, whatever its status. */
  ask(method: string, content: Content): Promise<MrcpResponse> {
    return new Promise((onResponse, onError) => this.send(method, content, { onResponse, onError }));
  }

  get #idleTime(): number {
    return Math.min(KEEP_ALIVE, (this.#options.link.maxIdle ?? Number.POSITIVE_INFINITY) / 2);
  }

  /** Every server has GET-PARAMS, and any response will do, unless it says that the channel is gone. */
  #keepAliveAfter(milliseconds: number): void {
    const { clock, life } = this.#options;
    this.#keepAlive?.cancel();
    this.#keepAlive = clock.after(milliseconds, () => {
      this.ask('GET-PARAMS', { headers: { 'logging-tag': '' }, body: '' }).then(
        ({ status }) => status === 405 && life.end(new MrcpError('lost', 'the server no longer knows the channel')),
        // A loss has ended the life already, and a refusal is a sign of life.
        () => undefined,
      );
    });
  }

  #receive(message: MrcpMessage): void {
    if (message.kind === 'response') this.#take(message.id)?.onResponse(message);
    else if (message.kind === 'event') this.#onEvent(message);
  }

  #take(id: number): Asker | undefined {
    const waiting = this.#unanswered.get(id);
    this.#unanswered.delete(id);
    waiting?.deadline.cancel();
    return waiting?.asker;
  }
}
