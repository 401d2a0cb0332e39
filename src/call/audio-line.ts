import type { Channel } from '../media/channel.js';
import { SAMPLE_RATE } from '../media/types.js';
import { ByteQueue } from './byte-queue.js';
import type { DialogEvent } from './observer.js';

/** Samples that the core is kept ahead by, so that a busy control thread leaves no gap. */
const AHEAD = 2 * SAMPLE_RATE;
const PIECE = SAMPLE_RATE;

export interface LineListener {
  /** 20 ms of µ-law, which is not to be kept. Pauses come as silence. */
  onAudio(codes: Uint8Array): void;
  onKey(key: string): void;
}

/** A dialog's µ-law, in and out as it comes. With nobody to hear it, what it plays waits. Its user bounds that. */
export class AudioLine {
  /** All that has yet to be sent. The first `#poured` samples are in the core too. */
  readonly #queue = new ByteQueue();
  readonly #marks: { readonly position: number; readonly onReached: (played: boolean) => void }[] = [];
  #poured = 0;
  /** Samples that have been played or cleared. */
  #position = 0;
  #mouth?: Channel;
  #ear?: Channel;

  /** `show` tells the conversation's observer. */
  constructor(
    readonly listener: LineListener,
    readonly show: (event: DialogEvent) => void,
  ) {}

  /** Milliseconds of audio that have yet to be played. */
  get backlog(): number {
    return (1000 * this.#queue.length) / SAMPLE_RATE;
  }

  get waitingMarks(): number {
    return this.#marks.length;
  }

  play(codes: Uint8Array): void {
    this.#queue.push(codes);
    this.#topUp();
  }

  /** Calls back once all that is queued now has been played, or cleared. */
  mark(onReached: (played: boolean) => void): void {
    if (this.#queue.length === 0) onReached(true);
    else this.#marks.push({ position: this.#position + this.#queue.length, onReached });
  }

  clear(): void {
    if (this.#poured > 0) this.#mouth?.stopPouring();
    this.#poured = 0;
    this.#pass(this.#queue.length, false);
  }

  /** For the conversation alone. On a new channel, the audio goes on from where it was. */
  plug(mouth: Channel | undefined, ear: Channel | undefined): void {
    if (mouth !== this.#mouth) {
      this.#mouth?.off('poured', this.#onPoured).stopPouring();
      this.#mouth = mouth?.on('poured', this.#onPoured);
      this.#poured = 0;
      this.#topUp();
    }
    if (ear !== this.#ear) {
      this.#ear?.off('drained', this.#onDrained).drain(false);
      this.#ear = ear?.on('drained', this.#onDrained);
      ear?.drain(true);
    }
  }

  #topUp(): void {
    while (this.#mouth && this.#poured < Math.min(this.#queue.length, AHEAD)) {
      const piece = this.#queue.peek(this.#poured, PIECE);
      this.#mouth.pour(piece);
      this.#poured += piece.length;
    }
  }

  #pass(samples: number, played: boolean): void {
    this.#queue.drop(samples);
    this.#position += samples;
    while (this.#marks[0] && this.#marks[0].position <= this.#position) this.#marks.shift()?.onReached(played);
  }

  readonly #onDrained = (codes: Uint8Array): void => this.listener.onAudio(codes);

  readonly #onPoured = (samples: number): void => {
    this.#poured -= samples;
    this.#pass(samples, true);
    this.#topUp();
  };
}
