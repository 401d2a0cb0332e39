import type { Channel } from '../media/channel.js';
import { SAMPLE_RATE } from '../media/types.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { listenTo } from './listening.js';

export const MAX_RECORDING = 30 * 60_000;

/** Times are in milliseconds. */
export interface RecordRequest {
  readonly maxTime: number;
  /** The quiet after speech that ends it. Without it, quiet does not. */
  readonly finalSilence?: number;
  /** The keys that end it. */
  readonly terminators: string;
}

export interface Recording {
  readonly samples: Int16Array;
  readonly endedBy: 'maxtime' | 'silence' | 'key' | 'hangup';
  readonly key?: string;
}

/** Takes down what a channel hears, without the tones of any key. */
export class Recorder {
  readonly done: Promise<Recording>;
  readonly #request: RecordRequest;
  readonly #clock: Clock;
  readonly #frames: Int16Array[] = [];
  readonly #deadline: Timer;
  #resolve?: (recording: Recording) => void;
  #detach?: () => void;
  #quiet?: Timer;

  constructor(request: RecordRequest, clock: Clock) {
    this.#request = request;
    this.#clock = clock;
    this.#deadline = clock.after(Math.min(request.maxTime, MAX_RECORDING), () => this.stop('maxtime'));
    this.done = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  /** Its source may change while it runs. */
  listenTo(channel: Channel | undefined): void {
    this.#detach?.();
    this.#detach = undefined;
    if (!channel || !this.#resolve) return;
    const release = listenTo(channel, { tap: true, muteKeys: true, speech: true });
    channel.on('audio', this.#onAudio).on('speech', this.#onSpeech);
    this.#detach = () => {
      release();
      channel.off('audio', this.#onAudio).off('speech', this.#onSpeech);
    };
  }

  press(key: string): void {
    if (this.#request.terminators.includes(key)) this.stop('key', key);
  }

  stop(endedBy: Recording['endedBy'], key?: string): void {
    const samples = new Int16Array((this.#frames.length * SAMPLE_RATE) / 50);
    for (const [index, frame] of this.#frames.splice(0).entries()) samples.set(frame, index * frame.length);
    this.#deadline.cancel();
    this.#quiet?.cancel();
    this.listenTo(undefined);
    this.#resolve?.({ samples, endedBy, key });
    this.#resolve = undefined;
  }

  readonly #onAudio = (frame: Int16Array): void => void this.#frames.push(frame);

  readonly #onSpeech = (speaking: boolean): void => {
    const { finalSilence } = this.#request;
    this.#quiet?.cancel();
    if (!speaking && finalSilence) this.#quiet = this.#clock.after(finalSilence, () => this.stop('silence'));
  };
}
