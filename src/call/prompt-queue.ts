import { setMaxListeners } from 'node:events';
import type { Channel } from '../media/channel.js';
import type { KeyPress } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { type Prompt, PromptError } from './prompt.js';
import type { PromptRenderer, Rendering } from './prompt-renderer.js';

const MAX_PARTS = 1000;
const NOTHING = { kind: 'silence', milliseconds: 0 } as const;

interface Entry {
  readonly bargeIn: boolean;
  /** A prompt of marks alone makes no sound, so it has no say in what a key does. */
  readonly audible: boolean;
  readonly renderings: readonly Rendering[];
}

export interface PassedMark {
  readonly name: string;
  /** On the clock. */
  readonly time: number;
}

export interface PromptQueueOptions {
  readonly renderer: PromptRenderer;
  readonly clock: Clock;
  readonly log: Log;
}

/** Prompts are fetched and synthesized from when they are added, and heard from when they are played. */
export class PromptQueue {
  readonly #options: PromptQueueOptions;
  /** All that has not been heard to its end. */
  #entries: Entry[] = [];
  #parts = 0;
  #batch = newBatch();
  #channel?: Channel;
  #keysInterrupt = false;
  /** Changes whenever what has been given to the channel is void. */
  #round = 0;
  #onDone?: (error?: PromptError) => void;
  #lastMark?: PassedMark;

  constructor(options: PromptQueueOptions) {
    this.#options = options;
  }

  /** The last mark that playout reached since `play`. */
  get lastMark(): PassedMark | undefined {
    return this.#lastMark;
  }

  /** Whether a key would interrupt what is due next. Nothing if no sound is due. */
  get interruptible(): boolean | undefined {
    return this.#entries.find(({ audible }) => audible)?.bargeIn;
  }

  get full(): boolean {
    return this.#parts >= MAX_PARTS;
  }

  add({ parts, bargeIn }: Prompt): void {
    if (this.#parts + parts.length > MAX_PARTS) throw new PromptError(`more than ${MAX_PARTS} prompt parts are queued`);
    this.#parts += parts.length;
    const renderings = this.#options.renderer.render(parts, this.#options.log, this.#batch.signal);
    this.#entries.push({ bargeIn, audible: parts.some(({ kind }) => kind !== 'mark'), renderings });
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
  play(): Promise<void> {
    this.#lastMark = undefined;
    if (this.#entries.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.#onDone = (error) => (error ? reject(error) : resolve());
      void this.#feed();
    });
  }

  /** Applies a key to what is playing, and says whether the key counts. */
  admit({ effect }: Pick<KeyPress, 'effect'>): boolean {
    if (effect === 'discarded') return false;
    if (!this.#onDone) return true;
    // The core sees no prompt while we wait for one's audio.
    if (effect === 'none' && this.interruptible === false) return false;
    this.drop();
    return true;
  }

  /** Drops everything, including audio that is still being made. */
  drop(error?: PromptError): void {
    if (this.#entries.length === 0) return;
    this.#batch.abort();
    this.#batch = newBatch();
    this.#silence();
    this.#finish(error);
  }

  #silence(): void {
    this.#round++;
    if (this.#onDone) this.#channel?.stop();
  }

  async #feed(): Promise<void> {
    const [channel, round, { clock }] = [this.#channel, this.#round, this.#options];
    if (!channel) return;
    for (const { renderings, bargeIn: interruptible } of [...this.#entries]) {
      const bargeIn = interruptible && this.#keysInterrupt;
      for (const rendering of renderings) {
        for (const item of await rendering) {
          if (round !== this.#round) return;
          if (item instanceof PromptError) return this.drop(item);
          if (item.kind !== 'mark') channel.play(item, { bargeIn });
          else channel.play(NOTHING, { onFinished: () => this.#pass({ name: item.name, time: clock.now() }) });
        }
      }
      if (round !== this.#round) return;
      channel.play(NOTHING, { onFinished: () => this.#advance() });
    }
  }

  #pass(mark: PassedMark): void {
    this.#lastMark = mark;
  }

  #advance(): void {
    this.#entries.shift();
    if (this.#entries.length === 0) this.#finish();
  }

  #finish(error?: PromptError): void {
    const onDone = this.#onDone;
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
