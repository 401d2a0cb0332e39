/** Datagrams that never leave the process. `delays` gives each copy's delay, so none is a loss. */
export class MemoryNetwork {
  #clock;
  #handlers = new Map();
  #nextPort = 40_000;
  delays = () => [0];

  constructor(clock) {
    this.#clock = clock;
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
