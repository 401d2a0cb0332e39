import { isDeepStrictEqual } from 'node:util';
import type { Candidate } from '../call/input.js';
import type { Data } from '../document/script/scope.js';
import { NoAnswer } from './endings.js';
import type { Reader, Verdict } from './exchange.js';
import { attemptsOf } from './exchange.js';
import { loadGrammar } from './grammars.js';
import { type Prompt, textOf } from './prompts.js';
import type { Definition } from './question.js';
import type { Session } from './session.js';

/** What an answer does to a form, once it is the one that counts. */
export type Change = () => void;

/** One value of a form, from empty to confirmed. */
export class Slot {
  state: 'empty' | 'unconfirmed' | 'confirmed' = 'empty';
  value: unknown;
  readonly #session: Session;
  readonly #refused: unknown[] = [];
  #reopenings = 0;

  constructor(
    readonly name: string,
    readonly question: Definition,
    session: Session,
  ) {
    this.#session = session;
  }

  get secret(): boolean {
    return this.question.options.secret === true;
  }

  /** Its value as a confirmation says it. */
  get readBack(): Prompt {
    const { options, kind } = this.question;
    const prompt = options.readBack?.(this.value) ?? kind.readBack(this.value, this.#session.wording);
    if (this.secret) this.#session.context.hide(textOf(prompt));
    return prompt;
  }

  /** For its own grammars. */
  async readers(): Promise<Reader<Change>[]> {
    const { kind } = this.question;
    const session = this.#session;
    const grammars = await Promise.all([
      ...(kind.voice ? [loadGrammar(kind.voice(session.wording), 'voice', session)] : []),
      ...(kind.keys ? [loadGrammar(kind.keys, 'dtmf', session)] : []),
    ]);
    const read = (candidate: Candidate): Promise<Verdict<Change>> =>
      this.judge(kind.parse(candidate.interpretation), candidate);
    return grammars.map((grammar) => ({ grammar, secret: this.secret, read }));
  }

  /** For its part of an answer to the whole form. */
  adopt(meaning: Data, candidate: Candidate): Promise<Verdict<Change>> {
    const { adopt, parse } = this.question.kind;
    return this.judge((adopt ?? parse)(meaning), candidate);
  }

  /** For "no, I said three". What was just denied cannot be what was said, however likely it sounds. */
  async correct(candidate: Candidate): Promise<Verdict<Change>> {
    const value = this.question.kind.parse(candidate.interpretation);
    const verdict = isDeepStrictEqual(value, this.value) ? undefined : await this.judge(value, candidate);
    if (!verdict || !('result' in verdict)) return verdict;
    const result = (): void => {
      this.#refused.push(this.value);
      verdict.result();
    };
    return { result };
  }

  /** What the caller has refused is passed over, unless it is keyed, which leaves no doubt. */
  async judge(value: unknown, { mode, confidence }: Candidate): Promise<Verdict<Change>> {
    if (value === undefined) return undefined;
    const { options, kind } = this.question;
    const { wording, settings, context } = this.#session;
    if (this.secret)
      context.hide([textOf(kind.readBack(value, wording)), typeof value === 'object' ? undefined : (value as Data)]);
    if (mode === 'voice' && this.#refused.some((one) => isDeepStrictEqual(one, value))) return undefined;
    const objection = kind.objection?.(value, wording) ?? (await options.validate?.(value));
    if (objection) return { objection };
    const threshold =
      options.confirmBelow ?? (options.confirm ? Number.POSITIVE_INFINITY : (settings.confirmBelow ?? 0));
    return { result: () => this.fill(value, confidence < threshold ? 'unconfirmed' : 'confirmed') };
  }

  fill(value: unknown, state: 'unconfirmed' | 'confirmed'): void {
    this.value = value;
    this.state = state;
  }

  /** The caller says that its value is wrong. Throws a `NoAnswer` if that has happened too often. */
  deny(): void {
    this.#refused.push(this.value);
    this.reopen('denied');
  }

  reopen(reason: 'denied' | 'invalid'): void {
    this.state = 'empty';
    this.value = undefined;
    if (++this.#reopenings >= attemptsOf(this.question.options, this.#session)) throw new NoAnswer(reason);
  }
}
