import type { Address } from '../runtime/network.js';
import { type Command, commands } from './wire.js';

/** What a channel's sockets need of the engine. */
export interface SocketOwner {
  /** Gives the first port of the range on which `bind` succeeds. */
  takePort(bind: (port: number) => Promise<number>): Promise<number>;
  bind(socket: number, address: Address): Promise<void>;
  unbind(socket: number): void;
  send(command: Command): void;
  /** Resolves when the host has carried out all that it was told so far, or has closed. */
  caughtUp(): Promise<unknown>;
}

type Pair = 0 | 1;

/** One channel's RTP socket, and its RTCP socket on the next port. */
export class Sockets {
  readonly #channel: number;
  readonly #owner: SocketOwner;
  #address: Address = { ip: '', port: 0 };
  /** A move binds the other pair first, so that a failure costs nothing. */
  #pair: Pair = 0;
  #moves = Promise.resolve();
  #unbound?: Promise<unknown>;
  #closed = false;

  /** Nothing is bound until the first move. */
  constructor(channel: number, owner: SocketOwner) {
    this.#channel = channel;
    this.#owner = owner;
  }

  get address(): Address {
    return this.#address;
  }

  /** Resolves when all moves so far have ended, in whatever way. */
  get idle(): Promise<void> {
    return this.#moves;
  }

  /** Moves take turns. One that `close()` overtakes resolves, and changes nothing. */
  moveTo(ip: string): Promise<void> {
    const move = this.#moves.then(() => this.#move(ip));
    this.#moves = move.catch(() => undefined);
    return move;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (this.#address.port !== 0) this.#unbind(this.#pair);
  }

  async #move(ip: string): Promise<void> {
    if (ip === this.#address.ip) return;
    // The host may still hold the address that the last move left, and this may be a move back.
    await this.#unbound;
    if (this.#closed) return;
    if (this.#address.port === 0) return this.#open(ip);
    const address = { ip, port: this.#address.port };
    const [old, spare] = this.#pair === 0 ? ([0, 1] as const) : ([1, 0] as const);
    try {
      await this.#bind(spare, address);
    } catch (error) {
      if (this.#closed) return;
      this.#unbound = this.#owner.caughtUp();
      throw error;
    }
    if (this.#closed) {
      this.#unbind(spare);
      return;
    }
    this.#pair = spare;
    this.#address = address;
    this.#owner.send(commands.useSockets(this.#channel, spare));
    this.#unbind(old);
    this.#unbound = this.#owner.caughtUp();
  }

  async #open(ip: string): Promise<void> {
    const port = await this.#owner.takePort((candidate) =>
      this.#bind(0, { ip, port: candidate }).then(() => candidate),
    );
    this.#address = { ip, port };
    if (this.#closed) this.#unbind(0);
  }

  /** Binds both ports or neither. */
  async #bind(pair: Pair, address: Address): Promise<void> {
    const [rtp, rtcp] = socketNumbers(this.#channel, pair);
    await this.#owner.bind(rtp, address);
    try {
      await this.#owner.bind(rtcp, { ip: address.ip, port: address.port + 1 });
    } catch (error) {
      this.#owner.unbind(rtp);
      throw error;
    }
  }

  #unbind(pair: Pair): void {
    for (const socket of socketNumbers(this.#channel, pair)) this.#owner.unbind(socket);
  }
}

/** As hosts and the core know them. native/core/src/socket.rs is the other end. */
export function socketNumbers(channel: number, pair: Pair = 0): [rtp: number, rtcp: number] {
  const rtp = 4 * channel + 2 * pair;
  return [rtp, rtp + 1];
}
