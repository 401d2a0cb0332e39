import { type Clock, sleep } from '../runtime/clock.js';
import { STOPPED } from '../runtime/errors.js';
import { extend } from '../runtime/extend.js';
import type { SpeechRequest } from '../speech/speech.js';
import type { Answer, InputRequest } from './input.js';
import { collectKeys } from './key-collector.js';
import type { PromptQueue } from './prompt-queue.js';
import type { SpeechInput } from './speech-input.js';
import type { TypeAhead } from './type-ahead.js';

const FOR_EVER = Number.POSITIVE_INFINITY;
/** Past its timeout, a hotword that has begun gets this many more seconds. */
const HOTWORD_GRACE = 10;
/** A new one each time, since a promise keeps all that have raced against it. */
const never = (): Promise<never> => new Promise(() => undefined);

export interface TurnParts {
  readonly prompts: PromptQueue;
  readonly keys: TypeAhead;
  readonly clock: Clock;
  /** Gives nothing where no recognizer is configured. */
  readonly listenForSpeech: (request: SpeechRequest) => SpeechInput | undefined;
  /** Called once the prompts are over, if the caller is then waited for. */
  readonly onListening: () => void;
}

/** One question: its prompts play while keys, speech and silence race to answer it. */
export class Turn {
  readonly #parts: TurnParts;
  readonly #request: InputRequest;
  readonly #over = new AbortController();
  #speech?: SpeechInput;
  #pressed = false;

  constructor(parts: TurnParts, request: InputRequest) {
    this.#parts = parts;
    this.#request = request;
  }

  /** Keys typed ahead act as if pressed as it starts. Rejects with a `PromptError` or a `SpeechError`. */
  async run(): Promise<Answer> {
    const { prompts, keys, clock, listenForSpeech } = this.#parts;
    const { speech, timeout, hotword = false, ignoresKeys } = this.#request;
    if (prompts.interruptible === false || ignoresKeys) keys.takeAll();
    const answered = !keys.isEmpty && !hotword;
    if (answered) prompts.interrupt();
    if (speech && (!answered || speech.keys)) this.#speech = listenForSpeech(extend(speech, { timeout, hotword }));
    try {
      const played = prompts.play({ hotword, ignoresKeys, onPrompt: () => this.#speech?.onPrompt() });
      const stopped = sleep(clock, FOR_EVER, this.#over.signal).then(() => ({ type: 'noinput' }) as const);
      return await Promise.race([
        this.#announce(played),
        this.#byKeys(played),
        this.#bySpeech(played),
        this.#bySilence(played),
        stopped,
      ]);
    } finally {
      this.stop();
      prompts.interrupt();
    }
  }

  get ignoresKeys(): boolean {
    return this.#request.ignoresKeys === true && !this.#over.signal.aborted;
  }

  stop(): void {
    this.#over.abort(STOPPED);
    this.#speech?.stop();
  }

  /** It must see the end of the prompts before the others do, since they take the keys that were typed ahead. */
  async #announce(played: Promise<void>): Promise<Answer> {
    await played;
    if (this.#request.timeout > 0 && !this.#keyed && !this.#over.signal.aborted) this.#parts.onListening();
    return never();
  }

  async #byKeys(played: Promise<void>): Promise<Answer> {
    const { hotword, speech } = this.#request;
    if (!hotword) await played;
    if (speech?.keys && this.#speech) await this.#relayKeys(this.#speech);
    while (!this.#over.signal.aborted) {
      const answer = await collectKeys(this.#request, (timeout) => this.#nextKey(timeout));
      if (!hotword || answer.type === 'match') return answer;
      this.#pressed = false;
    }
    return never();
  }

  /** The wait for the first key is timed by `#bySilence`. */
  async #nextKey(timeout: number): Promise<string | undefined> {
    const { keys } = this.#parts;
    const wait = this.#pressed ? timeout : FOR_EVER;
    this.#pressed ||= !keys.isEmpty;
    const key = await keys.next(wait, this.#over.signal);
    this.#pressed ||= key !== undefined;
    if (!this.#request.hotword) this.#speech?.stop();
    return key;
  }

  /** If no server is left, the keys go back to be matched here. */
  async #relayKeys({ recognition, stopped }: SpeechInput): Promise<void> {
    const { keys } = this.#parts;
    const sent: string[] = [];
    for (let key = await keys.next(FOR_EVER, stopped); key; key = await keys.next(FOR_EVER, stopped)) {
      sent.push(key);
      recognition.press(key);
    }
    if (!this.#over.signal.aborted) keys.putBack(sent);
  }

  /** With no recognizer the prompts are still played, and a key may yet answer. */
  async #bySpeech(played: Promise<void>): Promise<Answer> {
    const recognized = (await this.#speech?.recognition.result) ?? { type: 'unavailable' };
    if (recognized.type !== 'unavailable') return recognized;
    this.#speech?.stop();
    await played;
    return this.#request.speech?.needed && !this.#keyed ? recognized : never();
  }

  get #keyed(): boolean {
    return this.#pressed || !this.#parts.keys.isEmpty;
  }

  /** While there is a recognizer, the timeout is its to keep, since only it knows what is speech. */
  async #bySilence(played: Promise<void>): Promise<Answer> {
    const { clock } = this.#parts;
    const { timeout, hotword } = this.#request;
    const { signal } = this.#over;
    await played;
    const due = clock.now() + timeout;
    void this.#speech?.onPromptsOver();
    if (this.#speech && !hotword) await sleep(clock, FOR_EVER, this.#speech.stopped);
    await sleep(clock, Math.max(due - clock.now(), 0), signal);
    if (!hotword) return this.#keyed ? never() : { type: 'noinput' };
    for (let waited = 0; waited < HOTWORD_GRACE && (this.#pressed || this.#speech?.speaking); waited++) {
      await sleep(clock, 1000, signal);
    }
    return { type: 'noinput' };
  }
}
