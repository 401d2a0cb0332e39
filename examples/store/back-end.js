// The store's web server, which takes forms and gives JSON: node back-end.js [PORT]
import { realpathSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Refusal, Shop } from './shop.js';

const MOST_BYTES = 2048;

/** @param {number} port */
export function startBackEnd(port, shop = new Shop()) {
  const limits = { requestTimeout: 5000, connectionsCheckingInterval: 1000 };
  const server = createServer(limits, async (request, response) => {
    const headers = { 'Content-Type': 'application/json', 'Cache-Control': 'no-store' };
    try {
      const body = JSON.stringify(await answer(request, shop));
      response.writeHead(200, headers).end(body);
    } catch (error) {
      const { status, message } = error instanceof Refusal ? error : { status: 500, message: String(error) };
      response.writeHead(status, { ...headers, Connection: 'close' }).end(JSON.stringify({ error: message }));
    }
  });
  server.maxConnections = 200;
  return server.listen(port, '127.0.0.1');
}

/** Whatever has a secret is a POST, which keeps it out of URLs. @param {import('node:http').IncomingMessage} request @param {Shop} shop */
async function answer(request, shop) {
  if (request.headers['transfer-encoding']) throw new Refusal(411, 'a form needs a Content-Length');
  if (Number(request.headers['content-length']) > MOST_BYTES) throw new Refusal(413, `over ${MOST_BYTES} bytes`);
  const form = new URLSearchParams(await text(request));
  switch (`${request.method} ${request.url}`) {
    case 'GET /products':
      return shop.products;
    case 'POST /sign-in':
      return shop.signIn(form);
    case 'POST /check-out':
      return shop.checkOut(form);
    case 'POST /past-orders':
      return shop.pastOrders(form);
    default:
      throw new Refusal(404, 'no such page');
  }
}

if (process.argv[1] && realpathSync(process.argv[1]) === import.meta.filename) {
  const port = Number(process.argv[2] ?? 8070);
  startBackEnd(port).on('listening', () => console.log(`The store's back end is at http://127.0.0.1:${port}/`));
}
