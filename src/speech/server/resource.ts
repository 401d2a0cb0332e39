import { messageOf } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import { quote } from '../../sip/message/syntax.js';
import type { Headers } from '../mrcp/wire/envelope.js';
import type { MrcpEvent, MrcpRequest, MrcpResponse, RequestState, Version } from '../mrcp/wire/message.js';
import { type Cause, causeText } from './causes.js';

const MAX_UNANSWERED = 64;
const MAX_REASON = 500;

/** RFC 6787 §5.4. */
export const STATUS = {
  success: 200,
  methodNotAllowed: 401,
  wrongState: 402,
  illegalValue: 404,
  noSuchResource: 405,
  headerMissing: 406,
  failed: 407,
  unsupportedBody: 408,
  outOfOrder: 410,
  internalError: 501,
} as const;

/** What a response or an event says, in MRCPv2's terms. */
export interface Report {
  readonly state?: RequestState;
  readonly cause?: Cause;
  readonly reason?: string;
  readonly headers?: Headers;
  readonly body?: string;
}

export interface Answer extends Report {
  readonly status?: number;
  /** Runs once the response is out, so that no event overtakes it. */
  readonly afterwards?: () => void;
}

/** Thrown to answer with a failure. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    reason: string,
    readonly report: Report = {},
  ) {
    super(reason);
  }
}

export function failure(cause: Cause, reason: string): Refusal {
  return new Refusal(STATUS.failed, reason, { cause });
}

export type Method = (request: MrcpRequest) => Answer | Promise<Answer>;

export interface Client {
  readonly version: Version;
  readonly log: Log;
  notify(event: MrcpEvent): void;
}

/** A synthesizer or recognizer in a session. It answers its requests one at a time, in order. */
export abstract class Resource {
  protected abstract readonly methods: Readonly<Record<string, Method>>;
  protected readonly client: Client;
  #answered: Promise<void> = Promise.resolve();
  #unanswered = 0;
  #lastId = -1;
  #closed = false;

  constructor(client: Client) {
    this.client = client;
  }

  take(request: MrcpRequest, respond: (response: MrcpResponse) => void): void {
    const send = (answer: Answer): void => {
      const status = answer.status ?? STATUS.success;
      if (answer.reason) this.client.log.info(`${request.method} got ${status}: ${answer.reason}`);
      respond({ kind: 'response', id: request.id, status, ...this.#contentOf(answer) });
      if (!this.#closed) answer.afterwards?.();
    };
    if (this.#unanswered >= MAX_UNANSWERED) {
      send({ status: STATUS.failed, reason: `${MAX_UNANSWERED} requests are waiting for an answer` });
      return;
    }
    this.#unanswered++;
    this.#answered = this.#answered
      .then(async () => send(await this.#answer(request)))
      .catch((err) => this.client.log.error({ err }, `${request.method} failed after its response`))
      .finally(() => this.#unanswered--);
  }

  close(): void {
    this.#closed = true;
    this.release();
  }

  /** Ends all that is under way, without a word to the client. */
  protected abstract release(): void;

  protected emit(name: string, id: number, report: Report): void {
    if (report.reason) this.client.log.warn(`${name}: ${report.reason}`);
    if (!this.#closed) this.client.notify({ kind: 'event', name, id, ...this.#contentOf(report) });
  }

  async #answer(request: MrcpRequest): Promise<Answer> {
    try {
      if (this.#closed) throw new Refusal(STATUS.noSuchResource, 'the session has ended');
      if (this.client.version === 2 && request.id <= this.#lastId)
        throw new Refusal(STATUS.outOfOrder, `the request id must be above ${this.#lastId}`);
      this.#lastId = request.id;
      const method = this.methods[request.method];
      if (!method) throw new Refusal(STATUS.methodNotAllowed, `this resource does not take ${request.method}`);
      return await method(request);
    } catch (error) {
      if (error instanceof Refusal) return { ...error.report, status: error.status, reason: error.message };
      this.client.log.error({ err: error }, `${request.method} failed`);
      return { status: STATUS.internalError, reason: messageOf(error) };
    }
  }

  #contentOf({ state = 'COMPLETE', cause, reason, headers, body = '' }: Report) {
    const explanation = {
      ...(cause && { 'completion-cause': causeText(cause, this.client.version) }),
      ...(reason && { 'completion-reason': quote(reason.slice(0, MAX_REASON)) }),
    };
    return { state, headers: { ...explanation, ...headers }, body };
  }
}

/** Those that the request's Active-Request-Id-List names, or without one, all. */
export function addressedBy<T extends { readonly id: number }>({ headers }: MrcpRequest, active: readonly T[]): T[] {
  const ids = headers['active-request-id-list']?.split(',').map(Number);
  return active.filter(({ id }) => ids?.includes(id) ?? true);
}

export function idList(requests: readonly { readonly id: number }[]): Headers {
  return requests.length > 0 ? { 'active-request-id-list': requests.map(({ id }) => id).join(',') } : {};
}
