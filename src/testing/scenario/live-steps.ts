import type { PromptRenderer } from '../../call/prompt-renderer.js';
import { SAMPLE_RATE } from '../../media/types.js';
import { sleep, systemClock, within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Synthesizer } from '../../speech/synthesizer.js';
import { audioName } from '../simulation/silent-renderer.js';
import type { SipCaller } from '../sip-caller.js';
import { CALLER, type Transcript } from '../transcript.js';
import { findSound } from './audio-search.js';
import type { Step } from './steps.js';
import { StepFailure } from './verdict.js';

/** For an answer, a hang-up, or a sound to begin. */
const PATIENCE = 30_000;
/** This much quiet after some sound means that the other side has had its say. */
const QUIET = 3000;
const LOOK_EVERY = 500;
const MAX_SAMPLES = 120 * SAMPLE_RATE;
const LIVE = ['hears', 'plays', 'press', 'say', 'silence', 'hangup', 'answered', 'ended', 'refused', 'wait'];

export interface LiveParts {
  readonly voice: Synthesizer;
  readonly renderer: PromptRenderer;
  readonly transcript: Transcript;
}

/** Whether a caller at the end of a real line can do or check this. */
export function worksLive(step: Step): boolean {
  if (step.type === 'say' && step.readings.some(({ confidence }, index) => index > 0 || confidence !== undefined))
    return false;
  return LIVE.includes(step.type) && step.party === CALLER;
}

/** Carries out steps on a real call. One that does not hold rejects with a `StepFailure`. */
export class LiveSteps {
  readonly #parts: LiveParts;
  readonly #buffer = new Int16Array(MAX_SAMPLES);
  /** Samples since the last input, or the last sound that was found. */
  #length = 0;

  constructor(parts: LiveParts) {
    this.#parts = parts;
  }

  hear(samples: Int16Array): void {
    if (this.#length + samples.length > MAX_SAMPLES) this.#forget(MAX_SAMPLES / 2);
    this.#buffer.set(samples, this.#length);
    this.#length += samples.length;
  }

  async perform(step: Step, caller: SipCaller): Promise<void> {
    const { voice, renderer } = this.#parts;
    const answered = await caller.answer(PATIENCE);
    if (step.type === 'refused')
      return check(!answered && caller.ending?.status === step.status, `a refusal with ${step.status}`, caller);
    check(answered, 'an answer', caller);
    switch (step.type) {
      case 'hears':
        for (const text of step.texts) await this.#expectSound(voice.speak(text), `"${text}"`, caller);
        return;
      case 'plays':
        return this.#expectSound(renderer.load({ url: step.url }), audioName(step.url), caller);
      case 'press':
        await this.#takeTurn(step.type, caller, step.bargeIn);
        return caller.press(step.keys);
      case 'say': {
        const samples = await soundOf(voice.speak(step.readings[0]?.words ?? ''));
        await this.#takeTurn(step.type, caller);
        return caller.play({ kind: 'clip', samples });
      }
      case 'silence':
        return this.#takeTurn(step.type, caller);
      case 'hangup':
        check(!caller.ending, 'a call to hang up', caller);
        return caller.hangup();
      case 'ended':
        return check((await within(systemClock, PATIENCE, caller.ended))?.by === 'remote', 'a hang-up', caller);
      case 'wait':
        await within(systemClock, step.milliseconds, caller.ended);
    }
  }

  /** A caller cannot tell which input is secret, so none is shown. */
  async #takeTurn(kind: 'press' | 'say' | 'silence', caller: SipCaller, atOnce = false): Promise<void> {
    check(atOnce ? !caller.ending : await caller.turn(), 'a turn', caller);
    this.#parts.transcript.add({ kind, text: '', secret: kind !== 'silence' });
    this.#forget(this.#length);
  }

  async #expectSound(making: Promise<Int16Array>, name: string, caller: SipCaller): Promise<void> {
    const sound = await soundOf(making);
    const deadline = systemClock.now() + PATIENCE + (1000 * sound.length) / SAMPLE_RATE;
    for (let last = false; !last; await sleep(systemClock, last ? 0 : LOOK_EVERY)) {
      last = caller.ending !== undefined || caller.quietFor > QUIET || systemClock.now() > deadline;
      const end = findSound(this.#buffer.subarray(0, this.#length), sound);
      if (end === undefined) continue;
      this.#forget(end);
      this.#parts.transcript.add({ kind: 'prompt', text: name });
      return;
    }
    throw new StepFailure(
      `expected to hear ${name}, but the call's audio does not have that waveform. Over SIP, "hears" needs ` +
        'a whole prompt as the embedded voice says it, and "plays" the very file',
    );
  }

  #forget(count: number): void {
    this.#buffer.copyWithin(0, count, this.#length);
    this.#length -= count;
  }
}

function check(holds: boolean, what: string, { ending }: SipCaller): void {
  if (!holds)
    throw new StepFailure(`expected ${what}, but ${ending ? `the call is over: ${ending.reason}` : 'none came'}`);
}

function soundOf(making: Promise<Int16Array>): Promise<Int16Array> {
  return making.catch((error) => Promise.reject(new StepFailure(messageOf(error))));
}
