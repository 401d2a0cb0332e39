import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { ControlledGateway } from '../gateway/gateway.js';
import { messageOf } from '../runtime/errors.js';
import { listenError } from '../runtime/listen-error.js';
import { type Address, formatAddress } from '../runtime/network.js';
import { whyNotAdmitted } from './access.js';
import { type Answer, Refusal } from './answer.js';
import { PROCESSORS, runProcessor } from './ccxml-processors.js';

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT = 10_000;

export interface HttpServer {
  readonly address: Address;
  close(): void;
}

/** Serves `/healthz`, and CCXML's event processors. */
export async function serveHttp(gateway: ControlledGateway, address: Address): Promise<HttpServer> {
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT, headersTimeout: REQUEST_TIMEOUT, connectionsCheckingInterval: 1000 },
    async (request, response) => {
      write(response, await respond(request, gateway).catch(asAnswer));
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address.port, address.ip), 'listening').catch((error) => {
    throw listenError('HTTP', address, error);
  });
  const bound = { ip: address.ip, port: (server.address() as AddressInfo).port };
  const origin = gateway.control.http.url ?? `http://${formatAddress(bound)}`;
  gateway.control.announce(
    Object.fromEntries(PROCESSORS.map((name) => [name, `${origin.replace(/\/$/, '')}/ccxml/${name}`])),
  );
  return { address: bound, close: () => server.close().closeAllConnections() };
}

async function respond(request: IncomingMessage, gateway: ControlledGateway): Promise<Answer> {
  const { method, url = '' } = request;
  const [path] = url.split('?');
  const refusal = whyNotAdmitted(request, gateway.control.http.token);
  if (path === '/healthz') {
    if (method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'use GET', { allow: 'GET, HEAD' });
    const stats = await gateway.stats();
    // A load balancer needs no token, and learns nothing more.
    return { status: 200, body: { status: 'ok', ...(!refusal && { engine: gateway.engine, ...stats }) } };
  }
  const processor = PROCESSORS.find((name) => path === `/ccxml/${name}`);
  if (!processor) throw new Refusal(404, 'not found');
  if (refusal) throw refusal;
  return runProcessor(processor, request, gateway.control);
}

function asAnswer(error: unknown): Answer {
  const { status = 503, headers } = error instanceof Refusal ? error : {};
  return { status, headers, body: { error: messageOf(error) } };
}

function write(response: ServerResponse, { status, headers, body }: Answer): void {
  const form = body instanceof URLSearchParams;
  response.writeHead(status, {
    ...(body && { 'content-type': form ? 'application/x-www-form-urlencoded' : 'application/json' }),
    ...headers,
    // The body of a refused request is not read.
    ...(status >= 400 && { connection: 'close' }),
    'cache-control': 'no-store',
  });
  response.end(body && (form ? body.toString() : `${JSON.stringify(body)}\n`));
}
