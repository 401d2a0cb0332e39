import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Duplex, pipeline, Readable } from 'node:stream';
import { messageOf } from '../runtime/errors.js';
import { listenError } from '../runtime/listen-error.js';
import type { Address } from '../runtime/network.js';
import { whyNotAdmitted } from './access.js';
import { type Answer, Refusal } from './answer.js';
import type { Asked, PlainRoute, Route, SocketRoute } from './route.js';

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT = 10_000;

export interface HttpOptions {
  readonly address: Address;
  readonly routes: readonly Route[];
  readonly token: () => string | undefined;
}

export interface HttpServer {
  readonly address: Address;
  close(): void;
}

/** Rejects with a `UserError`. */
export async function serveHttp(options: HttpOptions): Promise<HttpServer> {
  const { address } = options;
  const upgraded = new Set<Duplex>();
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT, headersTimeout: REQUEST_TIMEOUT, connectionsCheckingInterval: 1000 },
    async (request, response) => write(response, await respond(request, options).catch(asAnswer)),
  );
  server.on('upgrade', (request, socket, head) => {
    upgraded.add(socket.on('error', () => socket.destroy()).on('close', () => upgraded.delete(socket)));
    try {
      const { route, asked } = find(request, 'UPGRADE', options);
      (route as SocketRoute).upgrade(asked, socket, head);
    } catch (error) {
      const { status } = asAnswer(error);
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\n\r\n`, () => socket.destroy());
    }
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address.port, address.ip), 'listening').catch((error) => {
    throw listenError('HTTP', address, error);
  });
  return {
    address: { ip: address.ip, port: (server.address() as AddressInfo).port },
    close() {
      server.close().closeAllConnections();
      for (const socket of upgraded) socket.destroy();
    },
  };
}

async function respond(request: IncomingMessage, options: HttpOptions): Promise<Answer> {
  const { route, asked } = find(request, request.method === 'HEAD' ? 'GET' : String(request.method), options);
  return (route as PlainRoute).serve(asked);
}

function find(
  request: IncomingMessage,
  method: string,
  { routes, token }: HttpOptions,
): { route: Route; asked: Asked } {
  const [, path = '', query = ''] = /^([^?]*)(.*)$/.exec(request.url ?? '') ?? [];
  const first = routes.find((route) =>
    route.path.endsWith('*') ? path.startsWith(route.path.slice(0, -1)) : path === route.path,
  );
  if (!first) throw new Refusal(404, 'not found');
  const here = routes.filter((route) => route.path === first.path);
  const route = here.find((one) => one.method === method);
  const refusal = whyNotAdmitted(request, token());
  if (refusal && !(route ?? first).open) throw refusal;
  if (!route) {
    if (first.method === 'UPGRADE') throw new Refusal(426, 'use a WebSocket', { upgrade: 'websocket' });
    const methods = here.map((one) => one.method);
    throw new Refusal(405, `use ${methods.join(' or ')}`, { allow: methods.join(', ').replace('GET', 'GET, HEAD') });
  }
  const rest = route.path.endsWith('*') ? decoded(path.slice(route.path.length - 1)) : '';
  return { route, asked: { request, query: new URLSearchParams(query), rest, admitted: !refusal } };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Refusal(400, 'the path has a bad escape');
  }
}

function asAnswer(error: unknown): Answer {
  const { status = 503, headers } = error instanceof Refusal ? error : {};
  return { status, headers, body: { error: messageOf(error) } };
}

function write(response: ServerResponse, { status, headers, body }: Answer): void {
  const { type, content } = encoded(body);
  response.writeHead(status, {
    ...(type && { 'content-type': type }),
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    ...headers,
    // The body of a refused request is not read.
    ...(status >= 400 && { connection: 'close' }),
  });
  // A stream that fails cuts the connection, which is all that can still be said.
  if (content instanceof Readable) pipeline(content, response, () => undefined);
  else response.end(content);
}

function encoded(body: Answer['body']): { type?: string; content?: string | Uint8Array | Readable } {
  if (body === undefined || typeof body === 'string' || body instanceof Uint8Array || body instanceof Readable)
    return { content: body };
  if (body instanceof URLSearchParams) return { type: 'application/x-www-form-urlencoded', content: body.toString() };
  return { type: 'application/json', content: `${JSON.stringify(body)}\n` };
}
