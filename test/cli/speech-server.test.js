import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { tipring } from '../support/processes.js';
import { needsSphinx } from '../support/speech-server.js';

const ARGS = ['speech-server', '--sip-port=0', '--rtsp-port=0'];

function isRunning(pid) {
  try {
    return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

t.test('without pocketsphinx it says so, answers on the printed port, and stops at a signal', async (t) => {
  const server = tipring(t, ARGS, { env: { ...process.env, PATH: '' } });
  const [, port] = await server.printed(/rtsp:\/\/127\.0\.0\.1:(\d+)\S*\nHears +keys only.*\nready\n/);
  const socket = connect(Number(port), '127.0.0.1');
  socket.end('OPTIONS * RTSP/1.0\r\nCSeq: 1\r\n\r\n');
  t.match(String(await once(socket, 'data')), /^RTSP\/1.0 200/);
  t.equal(await server.stop(), 0);
});

t.test('its decoders die with it, even after SIGKILL', needsSphinx(), async (t) => {
  const server = tipring(t, ARGS);
  await server.printed(/^ready$/m);
  const { pid } = server.process;
  const decoders = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
  for (const decoder of decoders) t.match(readFileSync(`/proc/${decoder}/comm`, 'utf8'), 'pocketsphinx');
  await server.stop('SIGKILL');
  while (decoders.some(isRunning)) await sleep(10);
});
