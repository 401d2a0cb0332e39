// All that a flow says and listens for without being told to.
import type { Escalating, Prompt } from './prompts.js';

export interface Wording {
  readonly noInput: Escalating;
  readonly noMatch: Escalating;
  /** For an answer of the right form that cannot be, such as a card number whose check digit is wrong. */
  readonly invalid: Prompt;
  readonly outOfRange: (min: number | undefined, max: number | undefined) => Prompt;
  /** The three ways to confirm. */
  readonly explicit: (value: Prompt) => Prompt;
  readonly implicit: (value: Prompt) => Prompt;
  readonly silence: (value: Prompt, keysOnly: boolean) => Prompt;
  /** After the caller has denied a value. */
  readonly denied: Prompt;
  /** One option of a menu or a choice. */
  readonly option: (label: string, key: string, keysOnly: boolean) => Prompt;
  /** How to key each type of answer. */
  readonly yesNoKeys: Prompt;
  readonly digitsKeys: (length: number | undefined) => Prompt;
  readonly numberKeys: (decimals: boolean) => Prompt;
  readonly moneyKeys: Prompt;
  readonly dateKeys: Prompt;
  readonly expiryKeys: Prompt;
  readonly browseHelp: (keysOnly: boolean) => Prompt;
  readonly listStart: Prompt;
  readonly listEnd: Prompt;
  readonly toAgent: Prompt;
  /** The last words after too many failures or a failed transfer to the agent, and after an exception. */
  readonly giveUp: Prompt;
  readonly apology: Prompt;
  /** What the caller may say. The first of `yes` and of `no` is also how that answer is read back. */
  readonly phrases: Readonly<Record<PhraseName, readonly string[]>>;
}

/** `correction` leads in a new value, as in "no, I said three". */
export type PhraseName =
  'yes' | 'no' | 'correction' | 'help' | 'repeat' | 'agent' | 'select' | 'next' | 'previous' | 'first' | 'cancel';

export const ENGLISH: Wording = {
  noInput: (count) => (count === 1 ? "Sorry, I didn't hear anything." : "I still didn't hear anything."),
  noMatch: (count) => (count === 1 ? "Sorry, I didn't understand." : "I still didn't understand."),
  invalid: 'Sorry, that is not valid.',
  outOfRange(min, max) {
    if (min === undefined) return `It must be at most ${max}.`;
    return max === undefined ? `It must be at least ${min}.` : `It must be from ${min} to ${max}.`;
  },
  explicit: (value) => ['I heard', value, '. Is that right?'],
  implicit: (value) => ['Okay,', value, '.'],
  silence: (value, keysOnly) => ['I heard', value, `. If that is wrong, ${keysOnly ? 'press 2' : 'say no'}.`],
  denied: "Sorry, let's try again.",
  option: (label, key, keysOnly) =>
    keysOnly ? `For ${label}, press ${spoken(key)}.` : `Say ${label}, or press ${spoken(key)}.`,
  yesNoKeys: 'Press 1 for yes, or 2 for no.',
  digitsKeys(length) {
    if (length === undefined) return 'Enter the digits, then press pound.';
    return length === 1 ? 'Enter one digit.' : `Enter ${length} digits.`;
  },
  numberKeys: (decimals) => `Enter the number, ${decimals ? 'with star for the point, ' : ''}then press pound.`,
  moneyKeys: 'Enter the amount, with star for the point, then press pound.',
  dateKeys: 'Enter four digits for the year, two for the month and two for the day.',
  expiryKeys: 'Enter two digits for the month and two for the year.',
  browseHelp: (keysOnly) =>
    keysOnly
      ? 'Press 1 to select, 2 for the next, 3 for the previous, 4 for the first, or 9 to cancel.'
      : 'Say select, next, previous, first or cancel.',
  listStart: 'This is the start of the list.',
  listEnd: 'That is the end of the list.',
  toAgent: 'Please hold while I put you through to an agent.',
  giveUp: 'Sorry, I cannot help you just now. Goodbye.',
  apology: 'Sorry, something has gone wrong. Goodbye.',
  phrases: {
    yes: ['yes', 'yes please', 'yeah', 'yep', 'sure', 'okay', 'correct', 'right', "that's right"],
    no: ['no', 'no thanks', 'no thank you', 'nope', 'wrong', "that's wrong"],
    correction: ['no', 'no I said', 'I said', "no it's", 'no I meant', 'no make it'],
    help: ['help'],
    repeat: ['repeat', 'repeat that', 'say that again'],
    agent: ['agent', 'operator', 'representative'],
    select: ['select', 'that one', 'this one'],
    next: ['next'],
    previous: ['previous', 'go back'],
    first: ['first', 'start over'],
    cancel: ['cancel'],
  },
};

function spoken(key: string): string {
  return key.replaceAll('*', ' star ').replaceAll('#', ' pound ').trim();
}
