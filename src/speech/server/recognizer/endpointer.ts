import { SAMPLE_RATE } from '../../../media/types.js';

const FRAME_MS = 10;
const FRAME = (SAMPLE_RATE / 1000) * FRAME_MS;
/** At the middle sensitivity, power below this (-45 dBm0) is never speech. The ends of the scale move it by 20 dB. */
const MIN_POWER = 8000;
/** Speech stands this far (9 dB) above the noise floor, which climbs 3 dB a second from at most -40 dBm0. */
const MIN_RISE = 8;
const FLOOR_CLIMB = 1.007;
const MAX_FIRST_FLOOR = 26_000;
/** Speech starts when this many frames of the window are loud. */
const START_WINDOW = 12;
const FRAMES_TO_START = 6;
/** Frames that are kept before and after the loud ones, for soft consonants. */
const MARGIN = 20;
/** Audio that may wait while the decoder works. */
const MAX_BACKLOG = 60 * SAMPLE_RATE;

interface Frame {
  readonly samples: Int16Array;
  readonly loud: boolean;
}

/** Finds utterances. All its times count samples, so the result does not depend on how fast they come. */
export class Endpointer {
  readonly #minPower: number;
  readonly #backlog: Int16Array[] = [];
  #backlogSamples = 0;
  #frames: Frame[] = [];
  #quietFrames = 0;
  #floor = MAX_FIRST_FLOOR;
  #wake?: () => void;

  constructor(sensitivity: number) {
    this.#minPower = MIN_POWER * 10 ** (2 - 4 * sensitivity);
  }

  /** Milliseconds from the start of speech to its last sound. */
  get spoken(): number {
    return this.#elapsed - this.#quietFrames * FRAME_MS;
  }

  get utterance(): Int16Array {
    const frames = this.#frames.slice(0, this.#frames.length - Math.max(this.#quietFrames - MARGIN, 0));
    const samples = new Int16Array(frames.length * FRAME);
    for (const [index, frame] of frames.entries()) samples.set(frame.samples, index * FRAME);
    return samples;
  }

  push(samples: Int16Array): void {
    if (this.#backlogSamples > MAX_BACKLOG) return;
    this.#backlog.push(samples);
    this.#backlogSamples += samples.length;
    this.#wake?.();
  }

  /** Forgets the last utterance, and waits for the next to begin. */
  async speechStarts(): Promise<void> {
    this.#frames = [];
    while (this.#frames.slice(-START_WINDOW).filter(({ loud }) => loud).length < FRAMES_TO_START) {
      await this.#readFrame();
      if (this.#frames.length > MARGIN + FRAMES_TO_START) this.#frames.shift();
    }
  }

  /** Reads on until there has been this much silence, or until the utterance is as long as `limit`. */
  async pause(silence: number, limit: number): Promise<'silence' | 'limit'> {
    while (this.#quietFrames * FRAME_MS < Math.max(silence, FRAME_MS)) {
      if (this.#elapsed >= limit) return 'limit';
      await this.#readFrame();
    }
    return 'silence';
  }

  /** Reads on through a pause, and says whether speech came back before it was this long. */
  async resumes(silence: number, limit: number): Promise<boolean> {
    while (this.#quietFrames * FRAME_MS < silence && this.#elapsed < limit) {
      await this.#readFrame();
      if (this.#quietFrames === 0) return true;
    }
    return false;
  }

  get #elapsed(): number {
    return (this.#frames.length - this.#frames.findIndex(({ loud }) => loud)) * FRAME_MS;
  }

  async #readFrame(): Promise<void> {
    while (this.#backlogSamples < FRAME) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const samples = this.#takeFrame();
    const power = samples.reduce((sum, sample) => sum + sample * sample, 0) / FRAME;
    this.#floor = Math.max(Math.min(power, this.#floor * FLOOR_CLIMB), this.#minPower / MIN_RISE);
    const loud = power > this.#floor * MIN_RISE;
    this.#frames.push({ samples, loud });
    this.#quietFrames = loud ? 0 : this.#quietFrames + 1;
  }

  #takeFrame(): Int16Array {
    const frame = new Int16Array(FRAME);
    for (let filled = 0; filled < FRAME; ) {
      const piece = this.#backlog.shift() as Int16Array;
      const count = Math.min(piece.length, FRAME - filled);
      frame.set(piece.subarray(0, count), filled);
      if (count < piece.length) this.#backlog.unshift(piece.subarray(count));
      filled += count;
    }
    this.#backlogSamples -= FRAME;
    return frame;
  }
}
