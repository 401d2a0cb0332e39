import type { Mode } from '../../../grammar/grammar.js';
import type { Key } from '../../../media/types.js';
import type { Clock, Timer } from '../../../runtime/clock.js';
import { messageOf } from '../../../runtime/errors.js';
import type { Decoder } from '../decoder.js';
import { Endpointer } from './endpointer.js';
import type { Settings } from './settings.js';
import { type ActiveGrammar, judge, type Outcome, outcomeOf, type Verdict } from './verdict.js';

/** Whatever the Recognition-Timeout. */
const LONGEST_UTTERANCE = 30_000;
const MAX_KEYS = 256;

export interface RecognitionOptions {
  readonly clock: Clock;
  readonly decoder?: Decoder;
  readonly settings: Settings;
  readonly grammars: readonly ActiveGrammar[];
  onStartOfInput(mode: Mode): void;
  onComplete(outcome: Outcome): void;
}

/** One RECOGNIZE, by the rules of RFC 6787 §9.9. Speech is timed by its samples, and the rest by the clock. */
export class Recognition {
  readonly #options: RecognitionOptions;
  readonly #grammars: Record<Mode, ActiveGrammar[]>;
  /** Speech is listened to until a key comes, or the end. */
  readonly #listening = new AbortController();
  readonly #timers = new Map<'no-input' | 'next-key' | 'all-keys', Timer>();
  #endpointer?: Endpointer;
  #keys = '';
  #timersStarted = false;
  #inputStarted = false;
  #state: 'open' | 'concluding' | 'over' = 'open';

  constructor(options: RecognitionOptions) {
    this.#options = options;
    const inMode = (mode: Mode): ActiveGrammar[] => options.grammars.filter(({ grammar }) => grammar.mode === mode);
    this.#grammars = { voice: inMode('voice'), dtmf: inMode('dtmf') };
    const { decoder, settings } = options;
    if (settings.startTimers) this.startTimers();
    if (!decoder || this.#grammars.voice.length === 0) return;
    this.#endpointer = new Endpointer(settings.sensitivity);
    this.#listen(this.#endpointer, decoder).catch((error) => {
      if (!this.#listening.signal.aborted) this.#complete({ cause: 'recognizer-error', reason: messageOf(error) });
    });
  }

  /** Whether it still takes input. */
  get open(): boolean {
    return this.#state === 'open';
  }

  startTimers(): void {
    if (this.#timersStarted) return;
    this.#timersStarted = true;
    if (!this.#inputStarted) this.#awaitInput();
  }

  hear(samples: Int16Array): void {
    if (!this.#listening.signal.aborted) this.#endpointer?.push(samples);
  }

  press(key: Key): void {
    if (!this.open || this.#grammars.dtmf.length === 0) return;
    try {
      this.#addKey(key);
    } catch (error) {
      this.#complete({ cause: 'recognizer-error', reason: messageOf(error) });
    }
  }

  stop(): void {
    this.#shutOut('over');
  }

  async #listen(endpointer: Endpointer, decoder: Decoder): Promise<void> {
    const { settings } = this.#options;
    const { signal } = this.#listening;
    const limit = Math.min(settings.recognitionTimeout, LONGEST_UTTERANCE);
    while (!signal.aborted) {
      await endpointer.speechStarts();
      signal.throwIfAborted();
      this.#noteInput('voice');
      for (;;) {
        const end = await endpointer.pause(Math.min(settings.completeTimeout, settings.incompleteTimeout), limit);
        signal.throwIfAborted();
        const verdict = await this.#decode(endpointer, decoder);
        const finished = verdict.matches.length > 0 && !verdict.extensible;
        const patience = finished || settings.hotword ? settings.completeTimeout : settings.incompleteTimeout;
        if (end === 'silence' && (await endpointer.resumes(patience, limit))) continue;
        signal.throwIfAborted();
        this.#conclude(verdict, end === 'limit');
        break;
      }
    }
  }

  async #decode({ spoken, utterance }: Endpointer, decoder: Decoder): Promise<Verdict> {
    const { hotword, shortestHotword, longestHotword, confidenceThreshold, maxResults } = this.#options.settings;
    const grammars = this.#grammars.voice;
    if (hotword && (spoken < shortestHotword || spoken > longestHotword)) return judge('voice', [], grammars);
    const heard = await decoder.decode(utterance, grammars, this.#listening.signal);
    const confident = heard.filter(({ confidence }) => confidence === undefined || confidence >= confidenceThreshold);
    const verdict = judge('voice', confident, grammars);
    return { ...verdict, matches: verdict.matches.slice(0, maxResults) };
  }

  #addKey(key: Key): void {
    const { hotword, terminator, terminatorTimeout, interDigitTimeout, recognitionTimeout } = this.#options.settings;
    const judgeKeys = (keys: string): Verdict => judge('dtmf', keys ? [{ words: keys }] : [], this.#grammars.dtmf);
    if (!hotword) this.#listening.abort();
    this.#noteInput('dtmf');
    if (this.#keys === '' && Number.isFinite(recognitionTimeout))
      this.#timers.set(
        'all-keys',
        this.#options.clock.after(recognitionTimeout, () => this.#conclude(judgeKeys(this.#keys), true)),
      );
    const verdict = judgeKeys(this.#keys + key);
    const complete = verdict.matches.length > 0;
    // A grammar that wants the terminator gets it.
    if (key === terminator && !complete && !verdict.extensible) {
      this.#conclude(judgeKeys(this.#keys));
      return;
    }
    this.#keys += key;
    this.#timers.get('next-key')?.cancel();
    const wait = verdict.extensible ? interDigitTimeout : complete && terminator ? terminatorTimeout : 0;
    if (wait === 0 || this.#keys.length >= MAX_KEYS) this.#conclude(verdict);
    else
      this.#timers.set(
        'next-key',
        this.#options.clock.after(wait, () => this.#conclude(verdict)),
      );
  }

  #awaitInput(): void {
    const { clock, settings } = this.#options;
    if (!this.#timersStarted || !this.open) return;
    this.#timers.set(
      'no-input',
      clock.after(settings.noInputTimeout, () => this.#complete({ cause: 'no-input-timeout' })),
    );
  }

  #noteInput(mode: Mode): void {
    this.#timers.get('no-input')?.cancel();
    if (!this.#inputStarted && !this.#options.settings.hotword) this.#options.onStartOfInput(mode);
    this.#inputStarted = true;
  }

  #conclude(verdict: Verdict, cutShort = false): void {
    if (!this.#options.settings.hotword || verdict.matches.length > 0) {
      this.#shutOut('concluding');
      void outcomeOf(verdict, cutShort).then((outcome) => this.#complete(outcome));
    } else if (cutShort) {
      this.#complete({ cause: 'hotword-maxtime' });
    } else if (verdict.mode === 'dtmf' || this.#keys === '') {
      // It was no hotword, so all starts over.
      this.#cancelTimers();
      [this.#keys, this.#inputStarted] = ['', false];
      this.#awaitInput();
    }
  }

  #complete(outcome: Outcome): void {
    if (this.#state === 'over') return;
    this.stop();
    this.#options.onComplete(outcome);
  }

  #shutOut(state: 'concluding' | 'over'): void {
    this.#state = state;
    this.#listening.abort();
    this.#cancelTimers();
  }

  #cancelTimers(): void {
    for (const timer of this.#timers.values()) timer.cancel();
  }
}
