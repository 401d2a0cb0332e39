// Taking turns with the caller: reading text, and asking until there is an answer or no hope of one.
import type { DialogContext } from '../call/dialog.js';
import { type Candidate, type Input, type InputRequest, SpeechError } from '../call/input.js';
import type { Prompt, PromptPart } from '../call/prompt.js';
import type { Position } from '../document/position.js';
import type { Grammar } from '../grammar/grammar.js';
import { sequences } from '../grammar/sequences.js';
import { anyKeys, POUND } from './grammars.js';

const MAX_TRIES = 3;
const TIMES = { timeout: 5000, interDigitTimeout: 3000, terminatorTimeout: 0, terminator: POUND };
const RECOGNITION = { maxSpeech: 20_000, confidence: 0.5, nBest: 1, needed: false };
/** Text is synthesized ahead of the caller, and so is queued only this much at a time. */
const BATCH = { characters: 2000, prompts: 100 };
/** For this many milliseconds, a pound key may be the habit of someone whose entry was complete without it. */
const HABIT = 2000;
/** Marks around a question, which show how much of it the caller has heard. */
const [ASKING, ASKED] = ['asking', 'asked'];

/** Unwinds the dialog. */
export class Ending extends Error {
  constructor(readonly result: 'end' | 'hangup' | 'noinput' | 'nomatch' | 'transfer') {
    super(result);
  }
}

export interface Question {
  readonly parts: readonly PromptPart[];
  readonly position: Position;
  /** The pound key is always heard too. */
  readonly grammars: readonly Grammar[];
  readonly locale?: string;
  readonly secret?: boolean;
  /** Whether silence counts as the pound key. */
  readonly passable?: boolean;
  /** Takes an answer, or gives the reason why not. With the pound key alone it gets nothing. */
  readonly accept: (answer?: Candidate) => string | undefined;
  /** Whether callers may add a pound key to these keys, though the entry ends without it. */
  readonly endsEarly?: (keys: string) => boolean;
}

export function words(text: string, locale?: string): PromptPart {
  return { kind: 'text', text, locale };
}

/** Each method rejects with an `Ending` once the caller has gone. */
export class Talk {
  /** How often the caller has answered. */
  answers = 0;
  readonly #context: DialogContext;
  #unread: Prompt[] = [];
  #characters = 0;
  #skipsText = false;
  #expectsPound = false;
  #keysOnly = false;

  constructor(context: DialogContext) {
    this.#context = context;
  }

  /** Text is held for the next question, so that an answer can interrupt it. */
  async say(parts: readonly PromptPart[], position?: Position): Promise<void> {
    if (this.#characters > BATCH.characters || this.#unread.length >= BATCH.prompts)
      this.#skipsText = await this.read();
    if (this.#skipsText) return;
    this.#unread.push({ parts, position, bargeIn: 'keys' });
    for (const part of parts) this.#characters += part.kind === 'text' ? part.text.length : 0;
  }

  /** Plays the text that is held, and says whether a key cut it short. */
  async read(): Promise<boolean> {
    const text = this.#takeText();
    if (text.length === 0) return false;
    const grammars = [anyKeys(1), sequences({ [POUND]: POUND })];
    return (await this.#listen(text, { ...TIMES, grammars, timeout: 0 })).type === 'match';
  }

  /** Also rejects with an `Ending` after three failures in a row. */
  async ask(question: Question): Promise<void> {
    const { position } = question;
    const asking = { parts: [mark(ASKING), ...joined(question.parts), mark(ASKED)], position, bargeIn: true };
    let lead = this.#takeText();
    for (let tries = 1; ; tries++) {
      let input = await this.#hear([...lead, asking], question);
      // It skips the text, and not a question that the caller has yet to hear.
      if (tries === 1 && lead.length > 0 && isPound(input) && !input.mark) input = await this.#hear([asking], question);
      const reason = this.#judge(input, question);
      if (reason === undefined) return;
      const result = input.type === 'noinput' ? 'noinput' : 'nomatch';
      this.#context.step(result === 'noinput' ? 'no input' : `refused: ${reason}`, position);
      if (tries === MAX_TRIES) {
        await this.#context.conversation.finish({ parts: [words(`${reason} Goodbye.`)], position, bargeIn: false });
        throw new Ending(result);
      }
      // The rest of a run of wrong keys would cut the apology short, and use up the other tries unheard.
      const isWrongKey = input.type === 'nomatch' && input.candidates[0]?.mode === 'dtmf';
      lead = [{ parts: [words(reason)], position, bargeIn: !isWrongKey }];
    }
  }

  #judge(input: Input, { accept, passable, endsEarly }: Question): string | undefined {
    if (input.type === 'noinput') return passable ? accept() : 'Sorry, I did not get an answer.';
    const [answer] = input.type === 'match' ? input.candidates : [];
    if (!answer) return 'Sorry, I did not understand.';
    this.answers++;
    if (answer.interpretation === POUND) return accept();
    this.#expectsPound = answer.mode === 'dtmf' && endsEarly?.(answer.utterance) === true;
    return accept(answer);
  }

  async #hear(prompts: readonly Prompt[], question: Question): Promise<Input> {
    const { position, secret, locale } = question;
    const { conversation, log } = this.#context;
    const grammars = [...question.grammars.filter(({ mode }) => mode === 'dtmf'), sequences({ [POUND]: POUND })];
    const voice = question.grammars.filter(({ mode }) => mode === 'voice').map((grammar) => ({ grammar }));
    const takesSpeech = voice.length > 0 && !this.#keysOnly && conversation.recognizes(locale);
    const speech = takesSpeech ? { ...RECOGNITION, grammars: voice, locale, secret } : undefined;
    try {
      return await this.#listen(prompts, { ...TIMES, grammars, speech, secret, position });
    } catch (error) {
      if (!(error instanceof SpeechError && speech)) throw error;
      log.warn(`only keys are taken from here on: ${error.message}`);
      this.#keysOnly = true;
      return this.#hear(prompts, question);
    }
  }

  async #listen(prompts: readonly Prompt[], request: InputRequest): Promise<Input> {
    const { conversation, clock, hide } = this.#context;
    const [since, expectsPound] = [clock.now(), this.#expectsPound];
    this.#expectsPound = false;
    for (const prompt of prompts) conversation.queue(prompt);
    const input = await conversation.listen(request);
    if (input.type === 'hangup') throw new Ending('hangup');
    if (request.secret && 'candidates' in input && !isPound(input))
      hide(input.candidates.map(({ utterance, interpretation }) => [utterance, interpretation]));
    const isHabit = expectsPound && isPound(input) && input.mark?.name !== ASKED && clock.now() - since < HABIT;
    return isHabit ? this.#listen(prompts, request) : input;
  }

  #takeText(): Prompt[] {
    this.#characters = 0;
    this.#skipsText = false;
    return this.#unread.splice(0);
  }
}

function mark(name: string): PromptPart {
  return { kind: 'mark', name };
}

function isPound(input: Input): boolean {
  return input.type === 'match' && input.candidates[0]?.utterance === POUND;
}

/** Neighbouring words become one part, since a queue holds only so many. */
function joined(parts: readonly PromptPart[]): PromptPart[] {
  const result: PromptPart[] = [];
  for (const part of parts) {
    const last = result.at(-1);
    if (part.kind !== 'text' || last?.kind !== 'text' || last.locale !== part.locale) result.push(part);
    else result[result.length - 1] = words(`${last.text} ${part.text}`, part.locale);
  }
  return result;
}
