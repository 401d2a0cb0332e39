import { EventEmitter } from 'node:events';
import type { WebSocket } from 'ws';
import type { Clock, Timer } from '../../runtime/clock.js';
import type { Notice } from '../phone/protocol.js';

/** A phone sends 50 packets a second from the start, even when muted. */
const MAX_SILENCE = 15_000;
/** The burst holds all that can have waited in a stalled connection. */
const ALLOWANCE = { perSecond: 100, burst: 1000 };
/** Two seconds of audio. What a slow reader would get later than that is dropped. */
const MAX_BUFFERED = 16 * 1024;
const CLOSING_PATIENCE = 2000;

interface PhoneSocketEvents {
  packet: [packet: Buffer];
  /** With no fault, the phone has hung up. */
  gone: [fault?: string];
}

/** A phone's WebSocket, within limits. */
export class PhoneSocket extends EventEmitter<PhoneSocketEvents> {
  readonly #socket: WebSocket;
  readonly #clock: Clock;
  #allowance = ALLOWANCE.burst;
  #heardAt: number;
  #timer?: Timer;

  constructor(socket: WebSocket, clock: Clock) {
    super();
    this.#socket = socket;
    this.#clock = clock;
    this.#heardAt = clock.now();
    socket.on('message', (data, binary) => {
      if (!binary) this.emit('gone', 'the phone sent something other than a packet');
      else if (this.#admits()) this.emit('packet', data as Buffer);
    });
    socket.on('ping', (data) => this.#admits() && this.#hasRoom && socket.pong(data));
    socket.on('pong', () => this.#admits());
    socket.on('error', ({ message }) => this.emit('gone', `the phone's connection failed: ${message}`));
    socket.on('close', (code) => {
      this.emit('gone', code === 1006 ? "the phone's connection was lost" : undefined);
      this.#timer?.cancel();
    });
    this.#watch();
  }

  send(packet: Uint8Array): void {
    if (this.#hasRoom) this.#socket.send(packet);
  }

  tell(notice: Notice): void {
    this.#socket.send(JSON.stringify(notice));
  }

  /** Tells the phone why, and closes. */
  end(reason: string, status?: number): void {
    this.removeAllListeners();
    this.tell({ type: 'ended', reason, status });
    this.#socket.close(1000);
    this.#timer?.cancel();
    this.#timer = this.#clock.after(CLOSING_PATIENCE, () => this.#socket.terminate());
  }

  get #hasRoom(): boolean {
    return this.#socket.bufferedAmount < MAX_BUFFERED;
  }

  #admits(): boolean {
    const now = this.#clock.now();
    const earned = ((now - this.#heardAt) * ALLOWANCE.perSecond) / 1000;
    this.#allowance = Math.min(this.#allowance + earned, ALLOWANCE.burst) - 1;
    this.#heardAt = now;
    if (this.#allowance >= 0) return true;
    this.emit('gone', 'the phone sent too many packets');
    this.#socket.terminate();
    return false;
  }

  #watch(): void {
    const left = this.#heardAt + MAX_SILENCE - this.#clock.now();
    if (left > 0) this.#timer = this.#clock.after(left, () => this.#watch());
    else this.emit('gone', `nothing came from the phone for ${MAX_SILENCE / 1000} s`);
  }
}
