import { randomUUID } from 'node:crypto';
import type { Channel } from '../media/channel.js';
import type { KeyPress } from '../media/types.js';
import { type Clock, within } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { Connection } from './connection.js';
import { collectKeys, type KeyInput, type KeyRequest } from './key-collector.js';
import { isolate, Links, type Party } from './links.js';
import type { Prompt } from './prompt.js';
import { PromptQueue } from './prompt-queue.js';
import type { PromptRenderer } from './prompt-renderer.js';
import { Recorder, type Recording, type RecordRequest } from './recorder.js';

const MAX_TYPE_AHEAD = 256;
/** A hang-up often follows the last words, which must first get through the caller's jitter buffer. */
const TAIL: Prompt = { parts: [{ kind: 'silence', milliseconds: 200 }], bargeIn: false };

export type Input = (KeyInput | { readonly type: 'hangup' }) & {
  /** The last mark that was reached, and the milliseconds from it to the end of the prompts. */
  readonly mark?: { readonly name: string; readonly elapsed: number };
};

export interface ConversationOptions {
  readonly renderer: PromptRenderer;
  /** One with no caller, for playing to a conference or to several listeners. */
  readonly createChannel: () => Channel;
  readonly clock: Clock;
  readonly log: Log;
}

/** A dialog's turn-taking with whomever it is bridged to: prompts out, keys in. With no bridge, its prompts wait. */
export class Conversation implements Party {
  readonly id = randomUUID();
  readonly kind = 'dialog';
  readonly links = new Links();
  readonly #options: ConversationOptions;
  readonly #prompts: PromptQueue;
  readonly #typeAhead: string[] = [];
  #partners: readonly Party[] = [];
  #player?: Channel;
  #mouth?: Channel;
  #ear?: Channel;
  #caller?: Connection;
  #recorder?: Recorder;
  #wake?: () => void;
  #ended = false;
  #onClosed?: () => void;
  /** Resolves once it has `ended`. */
  readonly closed = new Promise<void>((resolve) => {
    this.#onClosed = resolve;
  });

  constructor(options: ConversationOptions) {
    this.#options = options;
    this.#prompts = new PromptQueue(options);
  }

  /** Whether its last partner has gone, or it was closed. */
  get ended(): boolean {
    return this.#ended;
  }

  rewire(): void {
    const { input, outputs, inputs } = this.links;
    const deserted = this.links.isEmpty && this.#partners.some(({ ended }) => ended);
    this.#partners = [...inputs, ...outputs.keys()];
    if (deserted && !this.#ended) this.close();
    // On the listener's own channel, the core stops a prompt at key down. Elsewhere, one copy serves all listeners.
    const [listener, second] = outputs.keys();
    const direct = listener instanceof Connection && !second && (input === listener || !this.#player);
    const needsPlayer = outputs.size > 0 ? !direct : input !== undefined;
    if (needsPlayer || input?.kind === 'conference') this.#player ??= this.#options.createChannel();
    const hears = input?.kind === 'conference' ? input.links.bus : undefined;
    this.#player?.patch({ player: true, hears, feeds: direct ? [] : this.links.feeds });
    this.#mouth = direct ? listener.channel : this.links.isEmpty ? undefined : this.#player;
    this.#hear(input);
    this.#prompts.playOn(this.#mouth, this.#mouth === this.#ear);
  }

  overhear(key: string): void {
    this.#take(key, 'none');
  }

  /** Queues a prompt for the next `listen` or `finish`. Throws a `PromptError`. */
  queue(prompt: Prompt): void {
    if (!this.#ended) this.#prompts.add(prompt);
  }

  /** Plays the queue and collects an entry. Keys typed ahead act as if pressed as it starts. */
  async listen(request: KeyRequest, signal?: AbortSignal): Promise<Input> {
    if (this.#prompts.interruptible === false) this.#typeAhead.length = 0;
    if (this.#typeAhead.length > 0) this.#prompts.drop();
    await this.#prompts.play();
    const passed = this.#prompts.lastMark;
    const mark = passed && { name: passed.name, elapsed: Math.round(this.#options.clock.now() - passed.time) };
    const input = await collectKeys(request, (timeout) => this.#nextKey(timeout, signal));
    return this.#ended ? { type: 'hangup' } : { ...input, mark };
  }

  /** Starts at once, so any prompt should have finished. */
  async record(request: RecordRequest): Promise<Recording> {
    const recorder = new Recorder(request, this.#options.clock);
    this.#recorder = recorder;
    this.#typeAhead.length = 0;
    if (this.#ended) recorder.stop('hangup');
    else recorder.listenTo(this.#ear);
    return recorder.done.finally(() => {
      this.#recorder = undefined;
    });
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
      this.#options.log.warn(`the last prompts were not played: ${messageOf(error)}`);
    }
  }

  /** Stops at once, ends any wait, and takes its bridges down. Its partners stay. */
  close(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#caller?.keepKeys(this.#typeAhead);
    this.#typeAhead.length = 0;
    this.#prompts.drop();
    this.#recorder?.stop('hangup');
    isolate(this);
    this.#player?.close();
    this.#wake?.();
    this.#onClosed?.();
  }

  #hear(input: Party | undefined): void {
    const caller = input instanceof Connection ? input : undefined;
    const ear = caller?.channel ?? (input && this.#player);
    if (ear === this.#ear) return;
    this.#ear?.off('key', this.#onKey);
    this.#ear = ear?.on('key', this.#onKey);
    this.#caller = caller;
    this.#typeAhead.push(...(caller?.takeKeys() ?? []));
    this.#recorder?.listenTo(ear);
  }

  readonly #onKey = (press: KeyPress): void => {
    // Which key it was may be a secret.
    this.#options.log.debug(`a key came by ${press.method}`);
    // What it did to another's prompt is no concern of ours.
    this.#take(press.key, this.#ear === this.#mouth ? press.effect : 'none');
  };

  #take(key: string, effect: KeyPress['effect']): void {
    if (this.#recorder) this.#recorder.press(key);
    else if (this.#prompts.admit({ effect }) && this.#typeAhead.length < MAX_TYPE_AHEAD) this.#typeAhead.push(key);
    if (this.#typeAhead.length > 0) this.#wake?.();
  }

  async #nextKey(timeout: number, signal?: AbortSignal): Promise<string | undefined> {
    if (this.#typeAhead.length === 0 && !this.#ended) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      await within(this.#options.clock, timeout, woken, signal);
      this.#wake = undefined;
    }
    return signal?.aborted ? undefined : this.#typeAhead.shift();
  }
}
