import type { Effect } from '../media/types.js';
import { type Clock, sleep } from '../runtime/clock.js';
import { STOPPED } from '../runtime/errors.js';
import type { CallSpeech, Recognition, SpeechRequest } from '../speech/speech.js';
import type { PromptQueue } from './prompt-queue.js';
import type { VoiceWatch } from './voice-watch.js';

/** Our prompt may come back for this long after it has ended. */
const ECHO_TAIL = 280;
/** Speech that has begun and is not yet known of. */
const UNNOTICED = 200;
/** How much of what a caller said over a prompt that they could not interrupt still counts. */
const OVERLAP = 600;

export interface SpeechInputParts {
  readonly speech: CallSpeech;
  readonly voice: VoiceWatch;
  readonly prompts: PromptQueue;
  readonly clock: Clock;
}

/**
 * The spoken side of one question. Only we can tell a caller from the echo of our prompt, so we decide
 * barge-in, and the recognizer gets no audio during a prompt until the caller speaks.
 */
export class SpeechInput {
  readonly recognition: Recognition;
  readonly #parts: SpeechInputParts;
  readonly #hotword: boolean;
  readonly #hadPrompts: boolean;
  readonly #stop = new AbortController();

  constructor(request: SpeechRequest, parts: SpeechInputParts) {
    this.#parts = parts;
    this.#hotword = request.hotword ?? false;
    this.#hadPrompts = parts.prompts.interruptible !== undefined;
    this.recognition = parts.speech.recognize(request, parts.voice.tape, this.stopped);
    parts.voice.onChange = (effect) => this.#onSpeech(effect);
  }

  get stopped(): AbortSignal {
    return this.#stop.signal;
  }

  get speaking(): boolean {
    return this.#parts.voice.speakingSince !== undefined;
  }

  onPrompt(): void {
    const { prompts, voice } = this.#parts;
    if (!this.stopped.aborted)
      voice.bargesIn = !this.#hotword && prompts.interruptible === true && prompts.playsOnCaller;
  }

  async onPromptsOver(): Promise<void> {
    const { clock } = this.#parts;
    if (this.stopped.aborted) return;
    this.#hear(clock.now() - OVERLAP);
    this.recognition.startTimers();
    // It is fixed now, so that a timer which fires late cuts nothing off.
    const from = clock.now() + (this.#hadPrompts ? ECHO_TAIL : -UNNOTICED);
    if (this.#hadPrompts) await sleep(clock, ECHO_TAIL + UNNOTICED, this.stopped);
    this.recognition.hearFrom(from);
  }

  stop(): void {
    const { voice } = this.#parts;
    if (this.stopped.aborted) return;
    this.#stop.abort(STOPPED);
    voice.onChange = undefined;
    voice.bargesIn = false;
    voice.markUsed();
  }

  #onSpeech(effect: Effect): void {
    const { prompts } = this.#parts;
    if (!this.speaking) {
      this.recognition.noteSpeech();
    } else if (effect === 'barged-in' || (prompts.interruptible ?? true) === true) {
      this.#hear();
      if (!this.#hotword) prompts.interrupt();
    }
  }

  #hear(earliest = Number.NEGATIVE_INFINITY): void {
    const since = this.#parts.voice.speakingSince;
    if (since === undefined) return;
    this.recognition.noteSpeech(Math.max(since, earliest));
    this.recognition.hearFrom(Math.max(since, earliest));
  }
}
