import type { KeyPress } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Connection } from './connection.js';
import { collectKeys, type KeyInput, type KeyRequest } from './key-collector.js';
import type { Prompt } from './prompt.js';
import { PromptQueue } from './prompt-queue.js';
import type { PromptRenderer } from './prompt-renderer.js';

const MAX_TYPE_AHEAD = 256;
/** A hang-up often follows the last words, which must first get through the caller's jitter buffer. */
const TAIL: Prompt = { parts: [{ kind: 'silence', milliseconds: 200 }], bargeIn: false };

export type Input = (KeyInput | { readonly type: 'hangup' }) & {
  /** The last mark that was reached, and the milliseconds from it to the end of the prompts. */
  readonly mark?: { readonly name: string; readonly elapsed: number };
};

export interface ConversationOptions {
  readonly renderer: PromptRenderer;
  readonly clock: Clock;
  readonly log: Log;
}

/** A dialog's turn-taking with one caller: prompts out, keys in. */
export class Conversation {
  readonly #connection: Connection;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #prompts: PromptQueue;

  readonly #typeAhead: string[] = [];
  #wake?: () => void;
  #over = false;
  #onClosed?: () => void;
  /** Resolves once it is `over`. */
  readonly closed = new Promise<void>((resolve) => {
    this.#onClosed = resolve;
  });

  constructor(connection: Connection, options: ConversationOptions) {
    this.#connection = connection;
    this.#clock = options.clock;
    this.#log = options.log;
    this.#prompts = new PromptQueue({ ...options, channel: connection.channel });
    connection.channel.on('key', this.#onKey);
    connection.on('ended', this.close);
    if (connection.ended) this.close();
  }

  /** Whether the caller has gone, or the conversation was closed. */
  get over(): boolean {
    return this.#over;
  }

  /** Queues a prompt for the next `listen` or `finish`. Throws a `PromptError`. */
  queue(prompt: Prompt): void {
    if (!this.over) this.#prompts.add(prompt);
  }

  /** Plays the queue and collects an entry. Keys typed ahead act as if pressed as it starts. */
  async listen(request: KeyRequest): Promise<Input> {
    if (this.#prompts.interruptible === false) this.#typeAhead.length = 0;
    if (this.#typeAhead.length > 0) this.#prompts.drop();
    await this.#prompts.play();
    const passed = this.#prompts.lastMark;
    const mark = passed && { name: passed.name, elapsed: Math.round(this.#clock.now() - passed.time) };
    const input = await collectKeys(request, (timeout) => this.#nextKey(timeout));
    return this.over ? { type: 'hangup' } : { ...input, mark };
  }

  /** Plays the queue to its end. No key interrupts it, and as the dialog is done, a failure is only logged. */
  async finish(farewell?: Prompt): Promise<void> {
    try {
      if (farewell && this.#prompts.full) this.#prompts.drop();
      if (farewell) this.queue(farewell);
      if (this.#prompts.interruptible !== undefined && !this.#prompts.full) this.queue(TAIL);
      this.#prompts.protect();
      await this.#prompts.play();
    } catch (error) {
      this.#log.warn(`the last prompts were not played: ${messageOf(error)}`);
    }
  }

  /** Stops at once, and ends any wait. The connection stays up. */
  readonly close = (): void => {
    this.#over = true;
    this.#connection.channel.off('key', this.#onKey);
    this.#connection.off('ended', this.close);
    this.#typeAhead.length = 0;
    this.#prompts.drop();
    this.#wake?.();
    this.#onClosed?.();
  };

  readonly #onKey = (press: KeyPress): void => {
    // Which key it was may be a secret.
    this.#log.debug(`a key came by ${press.method}`);
    if (!this.#prompts.admit(press) || this.#typeAhead.length >= MAX_TYPE_AHEAD) return;
    this.#typeAhead.push(press.key);
    this.#wake?.();
  };

  async #nextKey(timeout: number): Promise<string | undefined> {
    if (this.#typeAhead.length === 0 && !this.over) {
      await new Promise<void>((resolve) => {
        const timer = this.#clock.after(timeout, resolve);
        this.#wake = () => {
          timer.cancel();
          resolve();
        };
      });
      this.#wake = undefined;
    }
    return this.#typeAhead.shift();
  }
}
