import { setMaxListeners } from 'node:events';
import type { Channel } from '../media/channel.js';
import type { KeyPress } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import { STOPPED } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { SpeechTables } from '../speech/pools/settings.js';
import { BARGE_IN, type CallSpeech } from '../speech/speech.js';
import { type Prompt, PromptError } from './prompt.js';
import type { PromptRenderer } from './prompt-renderer.js';
import type { Rendering } from './rendering.js';

const MAX_PARTS = 1000;
const NOTHING = { kind: 'silence', milliseconds: 0 } as const;

interface Entry {
  readonly prompt: Prompt;
  readonly bargeIn: Prompt['bargeIn'];
  /** A prompt of marks alone makes no sound, so it has no say in what a key does. */
  readonly audible: boolean;
  readonly renderings: readonly Rendering[];
}

export interface PassedMark {
  readonly name: string;
  /** Milliseconds from it to the end of the prompts. */
  readonly elapsed: number;
}

export interface PromptQueueOptions {
  readonly renderer: PromptRenderer;
  readonly clock: Clock;
  readonly log: Log;
  /** Without it, all text is spoken by the embedded voice. */
  readonly speech?: () => CallSpeech;
  /** The application's own. */
  readonly speechTables?: SpeechTables;
  /** Called as playout reaches a prompt, so never for one that is skipped. */
  readonly onStarted?: (prompt: Prompt) => void;
}

export interface PlayOptions {
  /** Input counts, and does not interrupt. */
  readonly hotword?: boolean;
  /** Keys neither count nor interrupt. */
  readonly ignoresKeys?: boolean;
  /** Called as each prompt becomes the one that is due. */
  readonly onPrompt?: () => void;
}

/** Prompts are fetched and synthesized from when they are added, and heard from when they are played. */
export class PromptQueue {
  readonly #options: PromptQueueOptions;
  /** All that has not been heard to its end. */
  #entries: Entry[] = [];
  #parts = 0;
  #batch?: AbortController;
  #channel?: Channel;
  #keysInterrupt = false;
  /** Changes whenever what has been given to the channel is void. */
  #round = 0;
  #onDone?: (error?: PromptError) => void;
  #passed?: { readonly name: string; readonly time: number };
  #lastMark?: PassedMark;
  #playing: PlayOptions = {};

  constructor(options: PromptQueueOptions) {
    this.#options = options;
  }

  /** The last mark that playout reached, once the prompts of the last `play` are over. */
  get lastMark(): PassedMark | undefined {
    return this.#lastMark;
  }

  /** Whether the core can stop its prompts as their listener interrupts. */
  get playsOnCaller(): boolean {
    return this.#keysInterrupt;
  }

  /** What would interrupt the prompt that is due next. Nothing if no sound is due. */
  get interruptible(): Prompt['bargeIn'] | undefined {
    return this.#entries.find(({ audible }) => audible)?.bargeIn;
  }

  get full(): boolean {
    return this.#parts >= MAX_PARTS;
  }

  add(prompt: Prompt): void {
    const { parts, bargeIn } = prompt;
    if (this.#parts + parts.length > MAX_PARTS) throw new PromptError(`more than ${MAX_PARTS} prompt parts are queued`);
    this.#parts += parts.length;
    this.#batch ??= newBatch();
    const { renderer, log, speech, speechTables } = this.#options;
    const renderings = renderer.render(parts, { log, speech, speechTables, signal: this.#batch.signal });
    this.#entries.push({ prompt, bargeIn, audible: parts.some(({ kind }) => kind !== 'mark'), renderings });
  }

  /** With no channel, playing waits. On a new one, the prompt that was playing starts again. */
  playOn(channel: Channel | undefined, keysInterrupt: boolean): void {
    if (channel === this.#channel && keysInterrupt === this.#keysInterrupt) return;
    this.#silence();
    this.#channel = channel;
    this.#keysInterrupt = keysInterrupt;
    if (this.#onDone) void this.#feed();
  }

  /** Turns barge-in off for all that is queued. */
  protect(): void {
    this.#entries = this.#entries.map((entry) => ({ ...entry, bargeIn: false }));
  }

  /** Plays all that is queued. Resolves when it has been heard or dropped. */
  play(options: PlayOptions = {}): Promise<void> {
    this.#playing = options;
    this.#passed = undefined;
    this.#lastMark = undefined;
    if (this.#entries.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.#onDone = (error) => (error ? reject(error) : resolve());
      void this.#feed();
    });
  }

  /** Applies a key to what is playing, and says whether the key counts. */
  admit({ effect }: Pick<KeyPress, 'effect'>): boolean {
    if (this.#onDone && this.#playing.hotword) return this.interruptible !== false;
    if (effect === 'discarded') return false;
    if (!this.#onDone) return true;
    // The core sees no prompt while we wait for one's audio.
    if (effect === 'none' && this.interruptible === false) return false;
    this.interrupt();
    return true;
  }

  /** Drops everything, for the caller's sake. */
  interrupt(): void {
    if (this.#entries.length > 0) this.#batch?.abort(BARGE_IN);
    this.drop();
  }

  /** Drops everything, including audio that is still being made. */
  drop(error?: PromptError): void {
    if (this.#entries.length === 0) return;
    this.#silence();
    this.#finish(error);
  }

  #silence(): void {
    this.#round++;
    if (this.#onDone) this.#channel?.stop();
  }

  async #feed(): Promise<void> {
    const [channel, round] = [this.#channel, this.#round];
    if (!channel) return;
    const { hotword, ignoresKeys, onPrompt } = this.#playing;
    onPrompt?.();
    for (const { prompt, renderings, bargeIn: interruptible } of [...this.#entries]) {
      let announce = this.#options.onStarted?.bind(undefined, prompt);
      const bargeIn = interruptible !== false && this.#keysInterrupt && !hotword && !ignoresKeys;
      for (const rendering of renderings) {
        for await (const item of rendering) {
          if (round !== this.#round) return;
          if (item instanceof PromptError) return this.drop(item);
          if (announce) channel.play(NOTHING, { onFinished: announce });
          announce = undefined;
          if (item.kind !== 'mark') channel.play(item, { bargeIn });
          else channel.play(NOTHING, { onFinished: () => this.#pass(item.name) });
        }
      }
      if (round !== this.#round) return;
      channel.play(NOTHING, { onFinished: () => this.#advance() });
    }
  }

  #pass(name: string): void {
    this.#passed = { name, time: this.#options.clock.now() };
  }

  #advance(): void {
    this.#entries.shift();
    if (this.#entries.length === 0) this.#finish();
    else this.#playing.onPrompt?.();
  }

  #finish(error?: PromptError): void {
    const [onDone, passed] = [this.#onDone, this.#passed];
    this.#lastMark = passed && { name: passed.name, elapsed: Math.round(this.#options.clock.now() - passed.time) };
    this.#batch?.abort(STOPPED);
    this.#batch = undefined;
    this.#entries = [];
    this.#parts = 0;
    this.#onDone = undefined;
    onDone?.(error);
  }
}

function newBatch(): AbortController {
  const batch = new AbortController();
  setMaxListeners(MAX_PARTS, batch.signal);
  return batch;
}
