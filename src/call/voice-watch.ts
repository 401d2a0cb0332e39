import type { Channel } from '../media/channel.js';
import type { Tape } from '../media/tape.js';
import type { Effect } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import { listenTo } from './listening.js';

/** The most that a recognizer can be given again. */
export const REPLAY_SECONDS = 30;
/** Speech is known of up to 200 ms after it began, and a recognizer wants a little quiet before it. */
const LEAD_IN = 300;
/** A shorter pause does not begin a new utterance. */
const PAUSE = 1500;

/** Keeps a dialog's caller on tape, and knows when they speak. Our own prompts' echo is not speech. */
export class VoiceWatch {
  readonly tape: Tape;
  onChange?: (effect: Effect) => void;
  readonly #clock: Clock;
  #channel?: Channel;
  #release?: () => void;
  #bargesIn = false;
  #began = Number.NEGATIVE_INFINITY;
  #stopped? = Number.NEGATIVE_INFINITY;
  #used = Number.NEGATIVE_INFINITY;

  constructor(channel: Channel, clock: Clock) {
    this.tape = channel.newTape(REPLAY_SECONDS);
    this.#clock = clock;
    this.listenTo(channel);
  }

  /** The time from which a recognizer would need the tape, while the caller is speaking. */
  get speakingSince(): number | undefined {
    return this.#stopped === undefined ? Math.max(this.#began, this.#used) : undefined;
  }

  /** What has been said so far belongs to an earlier question. */
  markUsed(): void {
    this.#used = this.#clock.now();
  }

  /** Whether the core stops a prompt as speech starts. */
  set bargesIn(wanted: boolean) {
    if (wanted === this.#bargesIn) return;
    this.#bargesIn = wanted;
    this.#listen();
  }

  listenTo(channel: Channel | undefined): void {
    this.#channel?.off('speech', this.#onSpeech).record(this.tape);
    this.#channel = channel?.on('speech', this.#onSpeech);
    this.#stopped ??= this.#clock.now();
    this.#listen();
    channel?.record(this.tape, 'hearing');
  }

  close(): void {
    this.listenTo(undefined);
    this.tape.close();
  }

  /** The new use starts before the old ends, so that the detector keeps what it has learnt. */
  #listen(): void {
    const release = this.#release;
    this.#release =
      this.#channel && listenTo(this.#channel, { speech: true, ...(this.#bargesIn && { speechBargesIn: true }) });
    release?.();
  }

  readonly #onSpeech = (speaking: boolean, effect: Effect): void => {
    const now = this.#clock.now();
    const resumes = now - (this.#stopped ?? now) < PAUSE && this.#began > this.#used && effect !== 'barged-in';
    if (speaking && !resumes) this.#began = now - LEAD_IN;
    this.#stopped = speaking ? undefined : now;
    this.onChange?.(effect);
  };
}
