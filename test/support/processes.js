import { spawn, spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Watch } from './watch.js';

export const projectPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const CORPUS = process.env.TIPRING_CORPUS ?? projectPath('../shared/corpus');
export const NEEDS_CORPUS = { skip: !existsSync(CORPUS) && 'set TIPRING_CORPUS to the folder of outside test data' };

/**
 * The tap options that skip a test where a program is missing. tap keeps a test's state in its options, so
 * tests that run at the same time each need a copy.
 */
export function needs(program, debianPackage) {
  const missing = spawnSync('sh', ['-c', 'command -v "$0"', program]).status !== 0;
  return { skip: missing && `${program} is not installed (Debian: ${debianPackage})` };
}

/** A child process that ends with the test, at the latest. One that has to end children of its own needs `lastSignal`. */
export class Child extends Watch {
  stdout = '';
  stderr = '';

  constructor(t, program, args, { lastSignal = 'SIGKILL', ...options } = {}) {
    super();
    this.process = spawn(program, args, options);
    for (const name of ['stdout', 'stderr']) {
      this.process[name].setEncoding('utf8').on('data', (text) => {
        this[name] += text;
        this.changed();
      });
    }
    this.exited = once(this.process, 'close').then(([code, signal]) => code ?? signal);
    t.teardown(() => this.stop(lastSignal));
    t.on('timeout', () => this.stop(lastSignal));
  }

  /** The first match in its output. Rejects if it ends without one. */
  printed(pattern) {
    const match = () => pattern.exec(this.stdout + this.stderr);
    const ended = this.exited.then(
      () => match() ?? Promise.reject(new Error(`no ${pattern} in:\n${this.stdout}${this.stderr}`)),
    );
    return Promise.race([this.until(match), ended]);
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.exited;
  }
}

/**
 * Node as users run it: tap puts its loader in every child's NODE_OPTIONS, which doubles the start-up time.
 * Extra certificates slow it too.
 */
export function node(t, args, options) {
  return new Child(
    t,
    '/usr/bin/env',
    ['-u', 'NODE_OPTIONS', '-u', 'NODE_EXTRA_CA_CERTS', process.execPath, ...args],
    options,
  );
}

export function tipring(t, args, options) {
  return node(t, [projectPath('dist/cli/main.js'), ...args], options);
}

/** `tipring serve` on ports of the system's choosing. */
export async function serve(t, args = []) {
  const child = tipring(t, ['serve', '--sip-port=0', '--http-port=0', ...args]);
  const [, uri, port, health] = await child.printed(/Dial +(sip:\S+:(\d+))\n[\s\S]*Health +(\S+)\n/);
  const stats = async () => (await fetch(health)).json();
  return Object.assign(child, { uri, health, stats, address: { ip: '127.0.0.1', port: Number(port) } });
}

/** A port that was free a moment ago, for both UDP and TCP. */
export async function freePort() {
  for (;;) {
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address();
    const socket = createSocket('udp4');
    try {
      await once(socket.bind(port, '127.0.0.1'), 'listening');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    } finally {
      socket.close();
      server.close();
    }
  }
}
