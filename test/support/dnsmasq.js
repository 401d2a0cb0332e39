import { Child, freePort, needs } from './processes.js';

export const NEEDS_DNSMASQ = needs('dnsmasq', 'dnsmasq-base');

/** A DNS server on loopback that knows only these records under `.test`, and asks no other. */
export async function dnsmasq(t, { hosts, services }) {
  const port = await freePort();
  const server = new Child(t, 'dnsmasq', [
    ...['--no-daemon', '--conf-file=/dev/null', '--no-resolv', '--no-hosts', '--local=/test/', '--log-queries'],
    ...['--log-facility=-', '--bind-interfaces', '--listen-address=127.0.0.1', `--port=${port}`],
    ...hosts.map((name) => `--host-record=${name},127.0.0.1`),
    ...services.map(({ name, target, port, priority = 0 }) => `--srv-host=${name},${target},${port},${priority}`),
  ]);
  await server.printed(/started, version/);
  return Object.assign(server, { address: `127.0.0.1:${port}` });
}
