import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Gateway } from '../gateway/gateway.js';
import { messageOf } from '../runtime/errors.js';
import { listenError } from '../runtime/listen-error.js';
import type { Address } from '../runtime/network.js';

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT = 10_000;

export interface HttpServer {
  readonly address: Address;
  close(): void;
}

/** Serves `GET /healthz`. */
export async function serveHttp(gateway: Gateway, address: Address): Promise<HttpServer> {
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT, headersTimeout: REQUEST_TIMEOUT },
    async (request, response) => {
      const [status, body] = await respond(request, gateway);
      response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
      response.end(`${JSON.stringify(body)}\n`);
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address.port, address.ip), 'listening').catch((error) => {
    throw listenError('HTTP', address, error);
  });
  return {
    address: { ip: address.ip, port: (server.address() as AddressInfo).port },
    close: () => server.close().closeAllConnections(),
  };
}

async function respond(
  { method, url = '' }: IncomingMessage,
  gateway: Gateway,
): Promise<[status: number, body: object]> {
  if (url.split('?')[0] !== '/healthz') return [404, { error: 'not found' }];
  if (method !== 'GET' && method !== 'HEAD') return [405, { error: 'use GET' }];
  try {
    return [200, { status: 'ok', engine: gateway.engine, ...(await gateway.stats()) }];
  } catch (error) {
    return [503, { error: messageOf(error) }];
  }
}
