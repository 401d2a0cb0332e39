import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Answer } from './answer.js';

export interface Asked {
  readonly request: IncomingMessage;
  readonly query: URLSearchParams;
  /** What stood for the `*` that ends the route's path. */
  readonly rest: string;
  /** Whether the peer may see and steer calls. Only an open route is asked by one that may not. */
  readonly admitted: boolean;
}

interface Place {
  /** It may end in `*`. The first path that matches is taken. */
  readonly path: string;
  /** Whether it is served to anyone who can reach the port. */
  readonly open?: boolean;
}

export interface PlainRoute extends Place {
  readonly method: 'GET' | 'POST' | 'DELETE';
  serve(asked: Asked): Answer | Promise<Answer>;
}

export interface SocketRoute extends Place {
  readonly method: 'UPGRADE';
  upgrade(asked: Asked, socket: Duplex, head: Buffer): void;
}

/** One thing that the HTTP port does. It may throw a `Refusal`. */
export type Route = PlainRoute | SocketRoute;
