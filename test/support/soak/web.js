// The soak's web server. All that is below /faulty/ fails, in the way that the next folder names.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { sines, wav } from '../audio.js';
import { SCRIPTS, SHARED_DOCUMENTS } from './scripts.js';

const PAGES = {
  'short.wav': wav(sines([440], 200)),
  'long.wav': wav(sines([440], 10_000)),
  ...SHARED_DOCUMENTS,
  ...Object.fromEntries(SCRIPTS.map(({ path, document }) => [path, document])),
};

const FAULTS = {
  500: (response) => response.writeHead(500).end('Sorry'),
  stall: () => {},
  'stall-midway': (response) => response.writeHead(200, { 'Content-Length': 1000 }).write('<vxml'),
  reset: (response) => response.socket.resetAndDestroy(),
  broken: (response) => response.writeHead(200, { 'Content-Type': 'text/xml' }).end('<vxml><form></vxml>'),
};

export const stalls = ({ pathname }) => pathname.startsWith('/faulty/stall');

function answer({ url }, response) {
  const [, name, fault] = url.split('/');
  if (name === 'faulty') return FAULTS[fault](response);
  // As on most sites, the audio may be kept, and each document is fetched anew and sets a cookie.
  const headers = name.endsWith('.wav')
    ? { 'Cache-Control': 'max-age=20' }
    : { 'Cache-Control': 'no-store', 'Set-Cookie': 'visit=1' };
  response.writeHead(200, headers).end(PAGES[name]);
}

export async function startWeb() {
  const server = createServer((request, response) => request.resume().on('end', () => answer(request, response)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}
