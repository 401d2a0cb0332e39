import type { Clock } from '../runtime/clock.js';
import type { Address, DatagramHandler, DatagramSocket } from '../runtime/network.js';

/** Datagrams that never leave the process. */
export class MemoryDatagrams {
  /** Gives each copy's delay, so none is a loss. */
  delays: (datagram: Buffer, from: Address, to: Address) => readonly number[] = () => [0];
  readonly #clock: Clock;
  readonly #handlers = new Map<string, DatagramHandler>();
  #nextPort = 40_000;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get openSockets(): number {
    return this.#handlers.size;
  }

  async bind({ ip, port }: Address, onDatagram: DatagramHandler): Promise<DatagramSocket> {
    const address = { ip, port: port || this.#nextPort++ };
    const key = keyOf(address);
    if (this.#handlers.has(key)) throw Object.assign(new Error('address in use'), { code: 'EADDRINUSE' });
    this.#handlers.set(key, onDatagram);
    return {
      address,
      send: (datagram, to) => {
        const copy = Buffer.from(datagram);
        for (const delay of this.delays(copy, address, to))
          this.#clock.after(delay, () => this.#handlers.get(keyOf(to))?.(copy, address));
      },
      close: () => void this.#handlers.delete(key),
    };
  }
}

function keyOf({ ip, port }: Address): string {
  return `${ip} ${port}`;
}
