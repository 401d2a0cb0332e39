import type { Channel } from '../media/channel.js';
import { SAMPLE_RATE } from '../media/types.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { listenTo } from './listening.js';

export const MAX_RECORDING = 30 * 60_000;
export const BEEP = { kind: 'tone', hertz: [1000], dbm0: -16, milliseconds: 250 } as const;
/** Frames that are kept from before speech is noticed. */
const LEAD_IN = 20;
const MAX_KEYS = 64;

/** Times are in milliseconds. */
export interface RecordRequest {
  readonly maxTime: number;
  /** The quiet after speech that ends it. Without it, quiet does not. */
  readonly finalSilence?: number;
  /** How long it waits for speech. */
  readonly timeout?: number;
  /** Whether it leaves out what comes before speech. */
  readonly fromSpeech?: boolean;
  /** Takes the keys so far, and gives those at their end that end the recording, if any do. */
  readonly terminator?: (keys: string) => string | undefined;
}

export interface Recording {
  readonly samples: Int16Array;
  /** Whether any speech was heard. */
  readonly spoken: boolean;
  readonly endedBy: 'maxtime' | 'silence' | 'timeout' | 'key' | 'hangup';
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
  #spoken = false;
  #keys = '';

  constructor(request: RecordRequest, clock: Clock) {
    this.#request = request;
    this.#clock = clock;
    this.#deadline = clock.after(Math.min(request.maxTime, MAX_RECORDING), () => this.stop('maxtime'));
    if (request.timeout !== undefined) this.#quiet = clock.after(request.timeout, () => this.stop('timeout'));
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
    this.#keys = (this.#keys + key).slice(-MAX_KEYS);
    const ending = this.#request.terminator?.(this.#keys);
    if (ending) this.stop('key', ending);
  }

  stop(endedBy: Recording['endedBy'], key?: string): void {
    const samples = new Int16Array((this.#frames.length * SAMPLE_RATE) / 50);
    for (const [index, frame] of this.#frames.splice(0).entries()) samples.set(frame, index * frame.length);
    this.#deadline.cancel();
    this.#quiet?.cancel();
    this.listenTo(undefined);
    this.#resolve?.({ samples, spoken: this.#spoken, endedBy, key });
    this.#resolve = undefined;
  }

  readonly #onAudio = (frame: Int16Array): void => {
    this.#frames.push(frame);
    if (this.#request.fromSpeech && !this.#spoken && this.#frames.length > LEAD_IN) this.#frames.shift();
  };

  readonly #onSpeech = (speaking: boolean): void => {
    const { finalSilence } = this.#request;
    // The end of speech that began earlier shows that there was some, too.
    this.#spoken = true;
    this.#quiet?.cancel();
    if (!speaking && finalSilence) this.#quiet = this.#clock.after(finalSilence, () => this.stop('silence'));
  };
}
