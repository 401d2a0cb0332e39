// Asks a node's HTTP API.
import { once } from 'node:events';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import * as z from 'zod';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';

const DEFAULT_DEADLINE = 5000;
const LONGEST_DEADLINE = 3_600_000;
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
const NOT_TIPRING = 'it does not answer as Tipring does';
const NETWORK_PROBLEMS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ECONNRESET: 'it closed the connection',
  ENOTFOUND: 'there is no such host',
};

// Loose, so that what a newer node adds is passed on.
const STATUS = z.looseObject({
  pid: z.number(),
  version: z.string(),
  state: z.string(),
  engine: z.string(),
  uptime: z.number(),
  liveCalls: z.number(),
  callsTaken: z.number(),
  trunks: z.array(
    z.looseObject({
      name: z.string(),
      registered: z.boolean().optional(),
      servers: z.array(z.looseObject({ server: z.string(), up: z.boolean() })),
    }),
  ),
  speechServers: z.array(z.looseObject({ uri: z.string(), up: z.boolean() })),
});
const ENTRY = z.looseObject({ url: z.string(), bytes: z.number(), age: z.number(), freshFor: z.number() });
const ENTRIES = z.object({ entries: z.array(ENTRY) });
const DRAINING = z.object({ liveCalls: z.number() });
const REFUSAL = z.object({ error: z.string() });

export type Status = z.output<typeof STATUS>;
export type Entry = z.output<typeof ENTRY>;

export class NodeError extends UserError {
  /** With `gone`, the node is known not to be running. */
  constructor(
    readonly node: string,
    readonly problem: string,
    readonly gone = false,
  ) {
    super(`${node}: ${problem}`);
  }
}

export interface ClientOptions {
  readonly token?: string;
  /** For each request, in milliseconds. */
  readonly deadline?: number;
  /** The process that is meant, where another may have taken its port. */
  readonly pid?: number;
}

/** Each method rejects with a `NodeError`. Redirects are not followed, so the token goes nowhere else. */
export class NodeClient {
  readonly name: string;
  readonly #base: URL;
  readonly #options: ClientOptions;

  constructor(base: URL, options: ClientOptions) {
    this.name = base.href.replace(/^http:\/\/|\/$/g, '');
    this.#base = new URL(base.href.replace(/\/?$/, '/'));
    this.#options = options;
  }

  async status(): Promise<Status> {
    const status = await this.#ask('GET', 'status', STATUS);
    const { pid = status.pid } = this.#options;
    if (pid !== status.pid) throw new NodeError(this.name, `process ${pid} has gone, and another has its port`, true);
    return status;
  }

  /** Gives the count of its calls. */
  async drain(timeout?: number): Promise<number> {
    const query = timeout === undefined ? '' : `?timeout=${timeout}ms`;
    return (await this.#ask('POST', `drain${query}`, DRAINING)).liveCalls;
  }

  /** Lists entries with GET, and expires them with DELETE. */
  async cache(method: 'GET' | 'DELETE', selection: URLSearchParams): Promise<Entry[]> {
    if (this.#options.pid !== undefined) await this.status();
    return (await this.#ask(method, `cache?${selection}`, ENTRIES)).entries;
  }

  async #ask<Body>(method: string, path: string, shape: z.ZodType<Body>): Promise<Body> {
    const { token, deadline = DEFAULT_DEADLINE } = this.#options;
    const url = new URL(`api/${path}`, this.#base);
    const signal = AbortSignal.timeout(Math.min(deadline, LONGEST_DEADLINE));
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    try {
      const send = url.protocol === 'https:' ? secureRequest : plainRequest;
      const [response] = await once(send(url, { method, headers, signal, agent: false }).end(), 'response');
      const body = await jsonOf(response);
      if (response.statusCode >= 300) throw this.#refusal(response.statusCode, body);
      return shape.parse(body);
    } catch (error) {
      if (error instanceof NodeError) throw error;
      if (signal.aborted) throw new NodeError(this.name, `it did not answer within ${deadline / 1000} s`);
      const code = codeOf(error) ?? '';
      const strange = error instanceof z.ZodError || code.startsWith('HPE_');
      const problem = strange ? NOT_TIPRING : (NETWORK_PROBLEMS[code] ?? messageOf(error));
      throw new NodeError(this.name, problem, code === 'ECONNREFUSED');
    }
  }

  #refusal(status: number, body: unknown): NodeError {
    if (status === 401) {
      const problem = this.#options.token ? 'it refuses the token' : 'it needs a token';
      return new NodeError(this.name, `${problem}; set TIPRING_TOKEN, or give --config`);
    }
    const reason = REFUSAL.safeParse(body).data?.error.replace(/\s+/g, ' ').slice(0, 200);
    // 502 is a proxy's word for a port that is closed.
    return new NodeError(this.name, `it answered ${status}${reason ? `: ${reason}` : ''}`, status === 502);
  }
}

/** Nothing, if it is not JSON of a size that a node would send. */
async function jsonOf(response: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) return undefined;
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}
