import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';

/**
 * Serves a table of paths on loopback. A value is a body, or a function that answers by itself.
 * With `tls`, a key and a certificate, it speaks HTTPS.
 */
export async function webServer(t, pages, tls) {
  const requests = [];
  const answer = async (request, response) => {
    const [{ method, url, headers }, bytes] = [request, await buffer(request)];
    requests.push({ method, url, headers, bytes, body: bytes.toString() });
    const page = pages[request.url.split('?')[0]];
    if (typeof page === 'function') page(response, request);
    else response.writeHead(page === undefined ? 404 : 200).end(page);
  };
  const server = tls ? createSecureServer(tls, answer) : createServer(answer);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return { origin: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`, requests };
}
