import type { Channel } from '../../../media/channel.js';
import { SAMPLE_RATE, type Sound } from '../../../media/types.js';
import type { Clock } from '../../../runtime/clock.js';
import type { Synthesizer } from '../../synthesizer.js';
import type { Part } from './script.js';

/** How many parts are made ahead, so that a long text costs little until it is heard. */
const LOOK_AHEAD = 4;
/** The clock may be this far ahead of what has been sent. After a pause it is better repeated than lost. */
const SLACK = 40;
/** The level of a sample that is speech, and the samples before the first such that are kept. */
const AUDIBLE = 100;
const ATTACK = 80;

interface Item {
  sound: Extract<Sound, { kind: 'clip' | 'silence' }>;
  readonly mark?: string;
}

export interface Stage {
  readonly clock: Clock;
  readonly voice: Synthesizer;
  readonly channel: Pick<Channel, 'play' | 'stop'>;
}

export interface PlaybackListener {
  onMark(name: string): void;
  onFinished(): void;
  onFailed(error: unknown): void;
}

/** Plays one SPEAK, and synthesizes each sentence while those before it are heard. */
export class Playback {
  readonly #stage: Stage;
  readonly #parts: Iterator<Part, undefined>;
  readonly #listener: PlaybackListener;
  readonly #queue: Item[] = [];
  #firstStarted = 0;
  #synthesizing = false;
  #paused = false;
  #ended = false;

  constructor(stage: Stage, parts: readonly Part[], listener: PlaybackListener) {
    this.#stage = stage;
    this.#parts = parts.values();
    this.#listener = listener;
  }

  get paused(): boolean {
    return this.#paused;
  }

  /** Starts it, or goes on after a pause. */
  play(): void {
    if (this.#paused) {
      this.#paused = false;
      for (const item of this.#queue) this.#send(item);
    }
    this.#fill();
  }

  pause(): void {
    if (this.#paused) return;
    this.#paused = true;
    this.#stage.channel.stop();
    const [first] = this.#queue;
    if (first) first.sound = restOf(first.sound, Math.max(this.#stage.clock.now() - this.#firstStarted - SLACK, 0));
  }

  stop(): void {
    this.#ended = true;
    this.#stage.channel.stop();
  }

  #fill(): void {
    while (!this.#ended && !this.#paused && !this.#synthesizing && this.#queue.length < LOOK_AHEAD) {
      const part = this.#parts.next().value;
      if (!part) {
        if (this.#queue.length === 0) this.#listener.onFinished();
        return;
      }
      if (part.kind === 'text') void this.#synthesize(part.text);
      else if (part.kind === 'mark') this.#add({ sound: { kind: 'silence', milliseconds: 0 }, mark: part.name });
      else this.#add({ sound: { kind: 'silence', milliseconds: Math.round(part.milliseconds) } });
    }
  }

  async #synthesize(text: string): Promise<void> {
    this.#synthesizing = true;
    try {
      const spoken = await this.#stage.voice.speak(text);
      const samples = this.#queue.length === 0 ? withoutLeadIn(spoken) : spoken;
      if (!this.#ended && samples.length > 0) this.#add({ sound: { kind: 'clip', samples } });
    } catch (error) {
      if (!this.#ended) this.#listener.onFailed(error);
      return;
    }
    this.#synthesizing = false;
    this.#fill();
  }

  #add(item: Item): void {
    this.#queue.push(item);
    if (!this.#paused) this.#send(item);
  }

  #send(item: Item): void {
    const { channel, clock } = this.#stage;
    if (item === this.#queue[0]) this.#firstStarted = clock.now();
    const onFinished = (): void => {
      this.#queue.shift();
      this.#firstStarted = clock.now();
      if (item.mark !== undefined) this.#listener.onMark(item.mark);
      this.#fill();
    };
    channel.play(item.sound, { onFinished });
  }
}

function restOf(sound: Item['sound'], played: number): Item['sound'] {
  if (sound.kind === 'silence') return { ...sound, milliseconds: Math.max(Math.round(sound.milliseconds - played), 0) };
  const offset = Math.min(Math.floor((played * SAMPLE_RATE) / 1000), sound.samples.length - 1);
  return { ...sound, samples: sound.samples.slice(offset) };
}

const trimmed = new WeakMap<Int16Array, Int16Array>();

/** The voice starts each text with a hush, which at the start of a SPEAK is only delay. */
function withoutLeadIn(samples: Int16Array): Int16Array {
  const onset = samples.findIndex((sample) => Math.abs(sample) > AUDIBLE);
  const rest = trimmed.get(samples) ?? samples.subarray(Math.max(onset - ATTACK, 0));
  trimmed.set(samples, rest);
  return rest;
}
