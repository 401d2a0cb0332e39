/** Datagrams that never leave the process. `delays` gives each copy's delay, so none is a loss. */
export class MemoryNetwork {
  #clock;
  #handlers = new Map();
  #nextPort = 40_000;
  delays = () => [0];

  /** DNS: SRV records and addresses by name. A name that maps to an error fails. */
  zone = {};

  constructor(clock) {
    this.#clock = clock;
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

  get openSockets() {
    return this.#handlers.size;
  }

  async bind({ ip, port }, onDatagram) {
    const address = { ip, port: port || this.#nextPort++ };
    const key = `${ip} ${address.port}`;
    if (this.#handlers.has(key)) throw Object.assign(new Error('address in use'), { code: 'EADDRINUSE' });
    this.#handlers.set(key, onDatagram);
    return {
      address,
      send: (datagram, to) => {
        const copy = Buffer.from(datagram);
        for (const delay of this.delays(copy, address, to)) {
          this.#clock.after(delay, () => this.#handlers.get(`${to.ip} ${to.port}`)?.(copy, address));
        }
      },
      close: () => this.#handlers.delete(key),
    };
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
