import { WebSocket } from 'ws';
import { DocumentError } from '../document/position.js';
import { type Clock, systemClock, type Timer } from '../runtime/clock.js';
import { codeOf, messageOf } from '../runtime/errors.js';
import { CONNECTED } from './messages.js';
import type { Target } from './target.js';

/** Room for the longest audio that may wait, as base64. */
const MAX_MESSAGE_MB = 8;
/** Over a minute of audio, beyond what the system's own buffers hold. */
const MAX_UNSENT = 1 << 20;
const PING_EVERY = 1000;
const CLOSING_PATIENCE = 2000;
/** A normal closure, and one with no code (RFC 6455 §7.4.1). */
const CLEAN = [1000, 1005];
const NO_CLOSE_FRAME = 1006;

/** `ws` sends bytes in one write, and a string in two. */
const AS_TEXT = { binary: false };

const PROBLEMS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the agent refused the connection',
  ECONNRESET: 'the connection to the agent was reset',
  ENOTFOUND: "the agent's host is not known",
  EPROTO: 'TLS with the agent failed; it may speak only ws:',
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: `the agent sent a message of over ${MAX_MESSAGE_MB} MB`,
};

/** The words with which the agent closed, or why the connection failed. */
export type Outcome = string | DocumentError;

/** One WebSocket to an agent, which starts to connect at once. What the agent sends waits for `listen`. */
export class AgentSocket {
  /** Resolves once it is open, or with the reason why it never will be. */
  readonly opened: Promise<DocumentError | undefined>;
  /** Resolves once nothing more can be sent. */
  readonly ended: Promise<Outcome>;
  /** Resolves once the connection is gone. */
  readonly closed: Promise<void>;
  readonly #target: Target;
  readonly #socket: WebSocket;
  #onEnded?: (outcome: Outcome) => void;
  #timer?: Timer;
  /** Pings' worth of time since the agent's last sign of life. A stall of our own counts as one. */
  #silences = 0;

  constructor(target: Target) {
    const { url, headers, timeout } = target;
    const socket = new WebSocket(url, { headers, maxPayload: MAX_MESSAGE_MB << 20, perMessageDeflate: false });
    this.#target = target;
    this.#socket = socket;
    this.ended = new Promise((resolve) => {
      this.#onEnded = resolve;
    });
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    this.opened = new Promise((resolve) => {
      socket.once('open', () => {
        this.#timer?.cancel();
        socket.pause();
        socket.send(CONNECTED);
        resolve(undefined);
      });
      void this.ended.then((outcome) => resolve(typeof outcome === 'string' ? this.#error(outcome) : outcome));
    });
    socket.on('error', (error) => this.#abandon(problemOf(error)));
    socket.on('close', (code, reason) => this.#onClose(code, reason.toString()));
    this.#timer = systemClock.after(timeout, () => this.#abandon(`the agent did not connect within ${timeout} ms`));
  }

  get isOpen(): boolean {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  /** From now on, the agent must also show that it is alive. */
  listen(onMessage: (text: string) => void, clock: Clock): void {
    this.#socket.on('message', (data) => {
      this.#silences = 0;
      if (this.#onEnded) onMessage(data.toString());
    });
    this.#socket.on('pong', () => {
      this.#silences = 0;
    });
    this.#socket.resume();
    this.#watch(clock);
  }

  send(text: string): void {
    if (!this.isOpen) return;
    if (this.#socket.bufferedAmount > MAX_UNSENT) this.#abandon('the agent has stopped reading');
    else this.#socket.send(Buffer.from(text), AS_TEXT);
  }

  /** Ends it for something that the agent has done, and tells the agent so. */
  refuse(problem: string): void {
    this.#end(this.#error(problem));
    this.#close(1008, problem);
  }

  close(): void {
    this.#end('it was stopped');
    this.#close(1000);
  }

  #watch(clock: Clock): void {
    const { timeout } = this.#target;
    if (!this.#onEnded) return;
    this.#timer = clock.after(PING_EVERY, () => {
      // An agent that has sent its close, and keeps the connection open, is judged by that close.
      if (!this.isOpen && this.#silences > 0) return this.#socket.terminate();
      if (PING_EVERY * this.#silences++ >= timeout)
        return this.#abandon(`the agent did not answer a ping within ${timeout} ms`);
      this.#socket.ping();
      this.#watch(clock);
    });
  }

  #onClose(code: number, reason: string): void {
    if (CLEAN.includes(code)) this.#end(reason);
    else if (code === NO_CLOSE_FRAME) this.#end(this.#error('the connection to the agent was lost'));
    else this.#end(this.#error(`the agent closed with code ${code}${reason && `: ${reason}`}`));
  }

  #close(code: number, reason?: string): void {
    if (this.#socket.readyState === WebSocket.CLOSED) return;
    this.#socket.close(code, reason);
    this.#socket.resume();
    const timer = systemClock.after(CLOSING_PATIENCE, () => this.#socket.terminate());
    void this.closed.then(() => timer.cancel());
  }

  #abandon(problem: string): void {
    this.#end(this.#error(problem));
    this.#socket.terminate();
  }

  #end(outcome: Outcome): void {
    this.#timer?.cancel();
    this.#onEnded?.(outcome);
    this.#onEnded = undefined;
  }

  #error(problem: string): DocumentError {
    return new DocumentError({ url: this.#target.url }, problem);
  }
}

function problemOf(error: Error): string {
  const code = codeOf(error) ?? '';
  const status = /^Unexpected server response: (\d+)/.exec(error.message)?.[1];
  if (status) return `the agent answered HTTP ${status}`;
  const what = /CERT|TLS|SSL|SIGNATURE/.test(code) ? 'TLS with' : 'the connection to';
  return PROBLEMS[code] ?? `${what} the agent failed: ${messageOf(error) || code}`;
}
