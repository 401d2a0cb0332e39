import type { Grammar } from '../grammar/grammar.js';
import type { Tape } from '../media/tape.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Passage } from '../speech/passage.js';
import type { CallSpeech, Candidate, Recognition, Recognized, Speech, SpeechRequest } from '../speech/speech.js';

/** One thing that a recognizer might make of an utterance. */
export interface Reading {
  readonly words: string;
  readonly confidence?: number;
}

/** A recognizer that is told the words, and matches them against the real grammars. It synthesizes nothing. */
export class TypedSpeech implements Speech, CallSpeech {
  readonly #clock: Clock;
  #listening?: (readings: readonly Reading[]) => Promise<void>;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Gives the recognition that is under way an utterance, the best reading first. Says whether there is one. */
  async say(...readings: Reading[]): Promise<boolean> {
    const listening = this.#listening;
    await listening?.(readings);
    return listening !== undefined;
  }

  forCall(): CallSpeech {
    return this;
  }

  synthesizes(): boolean {
    return false;
  }

  recognizes(): boolean {
    return true;
  }

  async speak(passage: Passage): Promise<Passage> {
    return passage;
  }

  recognize(request: SpeechRequest, _caller: Tape, signal: AbortSignal): Recognition {
    let timer: Timer | undefined;
    let keys = '';
    let finish: (result: Recognized) => void = () => undefined;
    let hear: (readings: readonly Reading[], mode?: Grammar['mode']) => Promise<void> = async () => undefined;
    const result = new Promise<Recognized>((resolve, reject) => {
      finish = (recognized) => {
        timer?.cancel();
        if (this.#listening === hear) this.#listening = undefined;
        resolve(recognized);
      };
      hear = (readings, mode = 'voice') =>
        judge(readings, mode, request).then(
          (one) => void ((one.type === 'match' || !request.hotword) && finish(one)),
          reject,
        );
    });
    const wait = (milliseconds: number, action: () => void): void => {
      timer?.cancel();
      timer = this.#clock.after(milliseconds, action);
    };
    this.#listening = hear;
    signal.addEventListener('abort', () => finish({ type: 'unavailable' }));
    return {
      result,
      hearFrom: () => undefined,
      noteSpeech: () => undefined,
      startTimers: () => void (request.hotword || keys || wait(request.timeout, () => finish({ type: 'noinput' }))),
      press: (key) => {
        const ends = key === request.keys?.terminator;
        if (!ends) keys += key;
        const extensible = request.grammars.some(
          ({ grammar }) => grammar.mode === 'dtmf' && grammar.match(keys).extensible,
        );
        wait(
          ends || !extensible ? 0 : (request.keys?.interDigitTimeout ?? 0),
          () => void hear([{ words: keys }], 'dtmf'),
        );
      },
    };
  }

  close(): void {}
}

async function judge(readings: readonly Reading[], mode: Grammar['mode'], request: SpeechRequest): Promise<Recognized> {
  const read = async ({ words, confidence = 1 }: Reading): Promise<Candidate> => {
    const grammar = request.grammars.find(
      (one) => one.grammar.mode === mode && one.grammar.match(words).complete,
    )?.grammar;
    return {
      utterance: words,
      mode,
      confidence: grammar ? confidence : 0,
      grammar,
      interpretation: await grammar?.interpret(words),
    };
  };
  const candidates = await Promise.all(readings.map(read));
  const sure = candidates.filter(({ grammar, confidence }) => grammar && confidence >= request.confidence);
  return {
    type: sure.length > 0 ? 'match' : 'nomatch',
    candidates: (sure.length > 0 ? sure : candidates).slice(0, request.nBest),
  };
}
