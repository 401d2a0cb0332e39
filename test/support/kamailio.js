import { Child, freePort, needs, projectPath } from './processes.js';

export const NEEDS_KAMAILIO = needs('kamailio', 'kamailio and kamailio-tls-modules');
export const ACCOUNT = { username: 'gateway', password: 'open-sesame' };

/**
 * Kamailio on loopback, as kamailio.cfg sets it up. Calls to numbers go to the UDP port `numbers`.
 * With `tls`, a certificate and its key, it also listens on `tlsPort`.
 */
export async function kamailio(t, folder, { algorithm = 'MD5', numbers, tls } = {}) {
  const [port, tlsPort] = [await freePort(), await freePort()];
  const listeners = [`udp:127.0.0.1:${port}`, `tcp:127.0.0.1:${port}`, ...(tls ? [`tls:127.0.0.1:${tlsPort}`] : [])];
  const names = {
    ALGORITHM: algorithm,
    PASSWORD: ACCOUNT.password,
    NUMBERS: `127.0.0.1:${numbers ?? port}`,
    ...(tls && { CERTIFICATE: tls.certificate, PRIVATE_KEY: tls.key }),
  };
  const proxy = await startKamailio(t, folder, 'test/support/kamailio.cfg', [
    ...listeners.flatMap((listener) => ['-l', listener]),
    ...Object.entries(names).flatMap(([name, value]) => ['-A', `${name}="${value}"`]),
  ]);
  return Object.assign(proxy, {
    port,
    tlsPort,
    /** Once it has passed a BYE on, what it did with each request of calls, such as `routed ACK from udp:5060`. */
    async handled() {
      await proxy.printed(/routed BYE.*\n/);
      return [...new Set(proxy.stderr.match(/(routed|challenged) \w+ from \S+/g))];
    },
  });
}

/** Runs a configuration that logs "ready for requests", with all its files in `folder`. */
export async function startKamailio(t, folder, file, args) {
  const own = ['-f', projectPath(file), '-DD', '-E', '--atexit=no', '-m', '32', '-w', folder, '-Y', folder];
  // Its workers would outlive a SIGKILL. They share its stderr, so `exited` waits for all of them.
  const proxy = new Child(t, 'kamailio', [...own, ...args], { lastSignal: 'SIGTERM' });
  await proxy.printed(/ready for requests/);
  return proxy;
}
