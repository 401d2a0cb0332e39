import type { AudioLine } from '../call/audio-line.js';
import { type Clock, sleep, systemClock, type Timer } from '../runtime/clock.js';

const STEP = 20;
/** This much quiet on both sides means that the agent is waiting for the caller. */
const QUIET = 1500;
/** The bits of a µ-law code's exponent that are both set below about -42 dBm0. */
const FAINT = 0x60;

export interface RehearsalParts {
  readonly line: AudioLine;
  readonly clock: Clock;
  readonly holdClock: (work: Promise<unknown>) => void;
}

/**
 * What a stream needs in a simulation. The agent lives in real time, so the clock is held to that, and it says
 * nothing of turns, so the caller gets one whenever both are quiet.
 */
export class Rehearsal {
  readonly #parts: RehearsalParts;
  #quietFrom: number;
  #due = systemClock.now();
  #offered = false;
  #timer: Timer;

  constructor(parts: RehearsalParts) {
    this.#parts = parts;
    this.#quietFrom = parts.clock.now();
    this.#timer = parts.clock.after(0, () => this.#step());
  }

  /** Takes audio of either side, which will be over in this many milliseconds. */
  noteSound(codes: Uint8Array, lasts: number): void {
    if (codes.some((code) => (code & FAINT) !== FAINT)) this.noteActivity(lasts);
  }

  noteActivity(lasts = 0): void {
    this.#quietFrom = Math.max(this.#quietFrom, this.#parts.clock.now() + lasts);
    this.#withdrawTurn();
  }

  noteClear(): void {
    this.#quietFrom = Math.min(this.#quietFrom, this.#parts.clock.now());
  }

  /** Marks are all that can be read of what the agent says. */
  noteMark(name: string): void {
    const parts = [{ kind: 'text', text: `(mark ${name})` }] as const;
    this.#parts.line.show({ type: 'prompt', prompt: { parts, bargeIn: false } });
  }

  end(): void {
    this.#timer.cancel();
    this.#withdrawTurn();
  }

  #step(): void {
    const { line, clock, holdClock } = this.#parts;
    if (clock.now() - this.#quietFrom >= QUIET) {
      this.#quietFrom = clock.now();
      this.#offered = true;
      // As into a recording, what the caller says is then spoken aloud.
      line.show({ type: 'recording' });
    }
    this.#due = Math.max(this.#due + STEP, systemClock.now());
    holdClock(sleep(systemClock, this.#due - systemClock.now()));
    this.#timer = clock.after(STEP, () => this.#step());
  }

  #withdrawTurn(): void {
    if (this.#offered) this.#parts.line.show({ type: 'recorded' });
    this.#offered = false;
  }
}
