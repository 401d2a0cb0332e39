import type { Tape } from '../media/tape.js';
import { type Clock, sleep } from '../runtime/clock.js';
import type { SynthesizerChannel } from './mrcp/channels.js';
import { hasWords, type Mark, type Passage, sentencesOf } from './passage.js';
import type { Attempt, Work } from './pools/failover.js';
import { BARGE_IN, type Playback } from './speech.js';
import { toPlainText, toSsml } from './ssml.js';

/** No sentence takes longer. */
const MAX_SECONDS = 120;
/** A sentence's last packets may come just after the event that says it is complete. */
const STRAGGLERS = 40;

export interface SynthesisOptions extends Playback {
  readonly clock: Clock;
  readonly locale: string;
  /** For a sentence's first audio. */
  readonly timeout: number;
}

/**
 * Speaks a passage a sentence at a time, which needs nothing of a server but SPEAK. It keeps its place,
 * so that the next server starts at the sentence or the mark that was cut.
 */
export class Synthesis implements Work<SynthesizerChannel, void> {
  readonly #options: SynthesisOptions;
  readonly #sentences: Passage[];
  readonly #tapes: Tape[] = [];

  constructor(passage: Passage, options: SynthesisOptions) {
    this.#options = options;
    this.#sentences = sentencesOf(passage);
    options.signal.addEventListener('abort', () => this.#tapes.forEach((tape) => void tape.close()));
  }

  /** What has not been spoken. */
  get rest(): Passage {
    return this.#sentences.flat();
  }

  async run(attempt: Attempt<SynthesizerChannel>): Promise<void> {
    while (this.#sentences.length > 0) {
      attempt.signal.throwIfAborted();
      const [left = []] = this.#sentences;
      if (hasWords(left)) {
        this.#passTo(left.findIndex((part) => (part.kind === 'text' && part.text.trim() !== '') || hasWords([part])));
        await this.#speak(this.#sentences[0] ?? [], attempt);
      } else {
        this.#passTo(left.length);
        this.#sentences.shift();
      }
    }
  }

  stop(control: SynthesizerChannel): Promise<void> {
    return this.#options.signal.reason === BARGE_IN ? control.bargeIn() : control.stop();
  }

  async #speak(sentence: Passage, attempt: Attempt<SynthesizerChannel>): Promise<void> {
    const { control, media, signal, patience, fail } = attempt;
    const { clock, locale, timeout } = this.#options;
    let tape = this.#startTape(attempt);
    const onMark = (name: string): void => {
      const [left = []] = this.#sentences;
      const place = left.indexOf(sentence[Number(name)] as Mark);
      if (signal.aborted || left[place]?.kind !== 'mark' || !hasWords(left.slice(place))) return;
      tape.seal();
      this.#passTo(place + 1);
      tape = this.#startTape(attempt);
    };
    const onRolling = (): void => media.watch(patience());
    const onSilent = (): void => fail('its audio has stalled');
    // What was cut is spoken again, so the caller need not hear any more of it.
    const onCut = (): void => tape.close();
    const deadline = clock.after(1000 * MAX_SECONDS, () => fail(`a sentence took over ${MAX_SECONDS} s`));
    media.on('rolling', onRolling).on('silent', onSilent).watch(timeout);
    signal.addEventListener('abort', onCut);
    try {
      const plain = sentence.every((part) => part.kind === 'text' && !part.markup?.length && !part.lexicons?.length);
      const content = plain ? toPlainText(sentence) : toSsml(sentence, locale);
      const parameters = { 'Speech-Language': locale, 'Kill-On-Barge-In': true };
      const { done } = await control.speak({ format: plain ? 'text' : 'ssml', content, parameters, onMark });
      const outcome = await done;
      signal.throwIfAborted();
      if (outcome === 'stopped') fail('it stopped speaking unasked');
    } finally {
      deadline.cancel();
      media.off('rolling', onRolling).off('silent', onSilent);
      if (!signal.aborted) media.watch();
    }
    signal.throwIfAborted();
    signal.removeEventListener('abort', onCut);
    this.#passTo(sentence.length);
    await sleep(clock, STRAGGLERS);
    tape.seal();
  }

  #startTape({ media }: Attempt<SynthesizerChannel>): Tape {
    const tape = media.newTape(MAX_SECONDS);
    this.#tapes.push(tape);
    media.record(tape, 'packets');
    this.#options.add(tape);
    return tape;
  }

  /** Takes the start of the sentence as spoken, and hands its marks on. */
  #passTo(end: number): void {
    const [sentence = []] = this.#sentences;
    const passed = sentence.slice(0, end);
    for (const part of passed) if (part.kind === 'mark') this.#options.add(part);
    this.#sentences[0] = sentence.slice(passed.length);
  }
}
