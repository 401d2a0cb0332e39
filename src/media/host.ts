import type { Address } from '../runtime/network.js';

/** Gives the media core sockets and a clock. Calls take effect in the order that they are made. */
export interface Host {
  /** `socket` is a number that the core knows it by. Rejects with a system error, such as `EADDRINUSE`. */
  bind(socket: number, address: Address): Promise<void>;
  unbind(socket: number): void;
  loadClip(id: number, samples: Int16Array): void;
  /** The words are not to be kept. */
  submit(commands: Uint32Array): void;
  /** Milliseconds that its thread has spent at work. A host with no thread of its own has none. */
  busyTime?(): number;
  close(): Promise<void>;
}

export interface HostListener {
  onEvents(events: Uint32Array): void;
  /** Something broke that never should. */
  onFault(error: Error): void;
}

export type HostFactory = (listener: HostListener) => Host;

export class BadCommandError extends Error {
  constructor() {
    super('the media core refused a command');
  }
}
