// A question is a value: what to say, what to listen for, and what the answer means.
import type { Data } from '../document/script/scope.js';
import { checkOptions } from './checks.js';
import type { Escalating, Prompt } from './prompts.js';
import type { Wording } from './wording.js';

/** What a question takes from the call's settings, unless it has its own. */
export interface Listening {
  /** Milliseconds to wait for an answer: 5000 by default. */
  readonly timeout?: number;
  /** Failures in a row that end in `NoAnswer`: 3 by default. */
  readonly attempts?: number;
  /** Speech with less confidence than this, from 0 to 1, is no match: 0.4 by default. */
  readonly rejectBelow?: number;
  /** An answer with less confidence than this is confirmed. Keys have confidence 1. */
  readonly confirmBelow?: number;
  /** Whether the caller may interrupt: true by default. */
  readonly bargeIn?: boolean;
}

export interface QuestionOptions<Value> extends Listening {
  /** In place of the prompt in keys-only mode. By default the prompt is followed by how to key the answer. */
  readonly keysPrompt?: Prompt;
  /** In place of the prompt after a failure, unless `keysPrompt` applies. */
  readonly retryPrompt?: Escalating;
  /** Each is said before the question is put again. */
  readonly noInput?: Escalating;
  readonly noMatch?: Escalating;
  readonly help?: Escalating;
  /** How to confirm. Without `confirmBelow` of its own, the question then confirms every answer. */
  readonly confirm?: 'explicit' | 'implicit' | 'silence';
  /** Keeps the answer out of logs, timelines and recordings. */
  readonly secret?: boolean;
  /** How a confirmation says the value. */
  readBack?(value: Value): Prompt;
  /** Gives an objection, after which the question is put again, or nothing. */
  validate?(value: Value): Prompt | undefined | Promise<Prompt | undefined>;
}

declare const answer: unique symbol;

/** A question whose answer is a `Value`. It holds no state, so calls may share it. */
export interface Question<Value> {
  readonly [answer]: Value;
}

/** A URL or path, SRGS text, or groups of phrases or key sequences, each of which means its index. */
export type GrammarSource = { readonly src: string | URL } | { readonly text: string } | Groups;
export type Groups = readonly (readonly string[])[];

/** What one type of question knows. */
export interface Kind<Value> {
  readonly voice?: (wording: Wording) => GrammarSource;
  readonly keys?: GrammarSource;
  /** Whether the keys are an entry, which the caller may end with #. */
  readonly isEntry?: boolean;
  /** Gives nothing for a meaning that is no answer. */
  parse(meaning: Data): Value | undefined;
  /** For its part of an answer to a whole form, if `parse` will not do. */
  adopt?(meaning: Data): Value | undefined;
  objection?(value: Value, wording: Wording): Prompt | undefined;
  readBack(value: Value, wording: Wording): Prompt;
  /** How to answer. It follows the prompt in keys-only mode, and is the default help. */
  hint?(wording: Wording, keysOnly: boolean): Prompt;
  /** Whether the hint follows the prompt in either mode. */
  readonly alwaysHints?: boolean;
}

export class Definition<Value = unknown> implements Question<Value> {
  declare readonly [answer]: Value;

  constructor(
    readonly prompt: Prompt,
    readonly options: QuestionOptions<Value>,
    readonly kind: Kind<Value>,
  ) {
    checkOptions(options);
  }
}

export function definitionOf<Value>(question: Question<Value>): Definition<Value> {
  if (question instanceof Definition) return question;
  throw new TypeError("this is not a question: make one with a function such as yesNo('Is that all?')");
}
