import { MemoryDatagrams } from '../../dist/testing/memory-datagrams.js';

/** The simulator's datagrams, with DNS and connections. */
export class MemoryNetwork extends MemoryDatagrams {
  /** DNS: SRV records and addresses by name. A name that maps to an error fails. */
  zone = {};

  constructor(clock) {
    super(clock);
    this.streams = new MemoryStreams(clock);
  }

  names() {
    const lookUp = async (name) =>
      this.zone[name] instanceof Error ? Promise.reject(this.zone[name]) : (this.zone[name] ?? []);
    return { services: lookUp, addresses: lookUp };
  }

  async localIpToward() {
    return undefined;
  }
}

/** Connections that never leave the process. TLS is not simulated. */
class MemoryStreams {
  #clock;
  #servers = new Map();
  #nextPort = 50_000;

  constructor(clock) {
    this.#clock = clock;
  }

  async listen({ ip, port }, onStream) {
    const address = { ip, port: port || this.#nextPort++ };
    this.#servers.set(`${ip} ${address.port}`, onStream);
    return { address, close: () => this.#servers.delete(`${ip} ${address.port}`) };
  }

  async connect(remote, { localIp }) {
    const accept = this.#servers.get(`${remote.ip} ${remote.port}`);
    if (!accept) throw new Error('connect ECONNREFUSED');
    const ends = [remote, { ip: localIp, port: this.#nextPort++ }].map((address, side) => ({
      remote: address,
      read: (onData, onClosed) => Object.assign(ends[side], { onData, onClosed }),
      write: (bytes) => this.#clock.after(0, () => ends[1 - side].onData?.(Buffer.from(bytes))),
      close: () => this.#clock.after(0, () => ends.splice(0, 2, {}, {}).map((end) => end.onClosed?.())),
    }));
    const [near, far] = ends;
    accept(far);
    return near;
  }
}
