// Ready-made questions whose answer is entered or dictated.
import { type Prompt, sayAs } from './prompts.js';
import { Definition, type GrammarSource, type Kind, type Question, type QuestionOptions } from './question.js';

export interface DigitsOptions extends QuestionOptions<string> {
  readonly length?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
}

export interface RangeOptions extends QuestionOptions<number> {
  readonly min?: number;
  readonly max?: number;
}

export interface Expiry {
  /** From 1 to 12. */
  readonly month: number;
  /** With its century. */
  readonly year: number;
}

export interface GrammarOptions<Value> extends QuestionOptions<Value> {
  /** SRGS text, a `builtin:` or other URL, or the path of a `.grxml` or `.gram` file beside the flow. */
  readonly voice?: string | URL;
  readonly keys?: string | URL;
  /** Turns the grammar's result into the answer, or into nothing for no match. Without it the result is not checked. */
  parse?(meaning: unknown): Value | undefined;
}

export function digits(prompt: Prompt, options: DigitsOptions = {}): Question<string> {
  return new Definition(prompt, options, digitsOf(options));
}

/** A whole number, unless `decimals` is set. */
export function number(prompt: Prompt, options: RangeOptions & { readonly decimals?: boolean } = {}): Question<number> {
  const { decimals = false } = options;
  const fits = decimals ? Number.isFinite : Number.isSafeInteger;
  return new Definition(prompt, options, {
    ...builtin('number', decimals ? 'number' : 'digits?maxlength=15'),
    parse: (meaning) => (fits(Number(meaning)) ? Number(meaning) : undefined),
    objection: rangeCheck(options),
    readBack: (value) => sayAs('number', value),
    hint: ({ numberKeys }) => numberKeys(decimals),
  });
}

/** An amount such as 12.5, in whatever currency the flow deals in. */
export function money(prompt: Prompt, options: RangeOptions = {}): Question<number> {
  return new Definition(prompt, options, {
    ...builtin('currency'),
    parse(meaning) {
      const amount = /^(?:[A-Z]{3})?(\d{1,13}(?:\.\d+)?)$/.exec(String(meaning))?.[1];
      return amount === undefined ? undefined : Number(amount);
    },
    objection: rangeCheck(options),
    readBack: (value) => sayAs('currency', value),
    hint: ({ moneyKeys }) => moneyKeys,
  });
}

/** A day that exists, as `2027-03-05`. One that is said without its year is in this year. */
export function date(prompt: Prompt, options: QuestionOptions<string> = {}): Question<string> {
  return new Definition(prompt, options, {
    ...builtin('date'),
    parse(meaning) {
      const whole = String(meaning).replace('????', String(new Date().getFullYear()));
      return /^(\d{4})-?(\d\d)-?(\d\d)$/.exec(whole)?.slice(1).join('-');
    },
    objection: (value, { invalid }) => (new Date(value).toJSON()?.startsWith(value) ? undefined : invalid),
    readBack: (value) => sayAs('date', value),
    hint: ({ dateKeys }) => dateKeys,
  });
}

/** From 7 to 15 digits, and any extension after an `x`. */
export function phone(prompt: Prompt, options: QuestionOptions<string> = {}): Question<string> {
  return new Definition(prompt, options, {
    ...builtin('phone'),
    parse: String,
    objection: (value, { invalid }) => (/^\d{7,15}(x\d+)?$/.test(value) ? undefined : invalid),
    readBack: (value) => sayAs('phone', value),
    hint: ({ digitsKeys }) => digitsKeys(undefined),
  });
}

/** Five digits. */
export function zipCode(prompt: Prompt, options: QuestionOptions<string> = {}): Question<string> {
  return new Definition(prompt, options, digitsOf({ length: 5 }));
}

/** From 12 to 19 digits that pass the Luhn check. It is always secret. */
export function cardNumber(prompt: Prompt, options: Omit<QuestionOptions<string>, 'secret'> = {}): Question<string> {
  const objection: Kind<string>['objection'] = (value, { invalid }) => (passesLuhn(value) ? undefined : invalid);
  const kind = { ...digitsOf({ minLength: 12, maxLength: 19 }), objection };
  return new Definition(prompt, { ...options, secret: true }, kind);
}

/** Four digits, for a month that is not over. It is always secret. */
export function cardExpiry(prompt: Prompt, options: Omit<QuestionOptions<Expiry>, 'secret'> = {}): Question<Expiry> {
  const kind: Kind<Expiry> = {
    ...builtin('digits?length=4'),
    parse(meaning) {
      const [, month, year] = /^(\d\d)(\d\d)$/.exec(String(meaning)) ?? [];
      return year ? { month: Number(month), year: 2000 + Number(year) } : undefined;
    },
    objection: ({ month, year }, { invalid }) =>
      month >= 1 && month <= 12 && new Date(year, month) > new Date() ? undefined : invalid,
    readBack: ({ month, year }) => sayAs('digits', String(month * 100 + (year % 100)).padStart(4, '0')),
    hint: ({ expiryKeys }) => expiryKeys,
  };
  return new Definition(prompt, { ...options, secret: true }, kind);
}

/** A question with grammars of your own. */
export function grammar<Value = unknown>(prompt: Prompt, options: GrammarOptions<Value>): Question<Value> {
  const { voice, keys, parse = (meaning) => meaning as Value } = options;
  if (!voice && !keys) throw new TypeError('a grammar question needs "voice" or "keys"');
  return new Definition(prompt, options, {
    voice: voice ? () => sourceOf(voice) : undefined,
    keys: keys ? sourceOf(keys) : undefined,
    isEntry: true,
    parse,
    readBack: (value) => (typeof value === 'object' && value ? Object.values(value).join(', ') : String(value)),
  });
}

function sourceOf(given: string | URL): GrammarSource {
  const isAddress =
    given instanceof URL || /^(builtin|session|https?|file):|^[^\n<|;]+\.(grxml|gram|xml|abnf)(#\w+)?$/i.test(given);
  return isAddress ? { src: given } : { text: given };
}

function builtin(spoken: string, keyed = spoken): Pick<Kind<unknown>, 'voice' | 'keys' | 'isEntry'> {
  return { voice: () => ({ src: `builtin:grammar/${spoken}` }), keys: { src: `builtin:dtmf/${keyed}` }, isEntry: true };
}

function digitsOf({ length, minLength = length ?? 1, maxLength = length ?? 64 }: DigitsOptions): Kind<string> {
  const fits = (text: string): boolean => /^\d+$/.test(text) && text.length >= minLength && text.length <= maxLength;
  return {
    ...builtin(`digits?minlength=${minLength};maxlength=${maxLength}`),
    parse: (meaning) => [String(meaning).replaceAll(' ', '')].find(fits),
    readBack: (value) => sayAs('digits', value),
    hint: ({ digitsKeys }) => digitsKeys(minLength === maxLength ? minLength : undefined),
  };
}

function rangeCheck({ min, max }: RangeOptions): Kind<number>['objection'] {
  return (value, { outOfRange }) =>
    value < (min ?? value) || value > (max ?? value) ? outOfRange(min, max) : undefined;
}

function passesLuhn(card: string): boolean {
  const weighted = [...card].reverse().map((digit, place) => Number(digit) * (1 + (place % 2)));
  return weighted.reduce((sum, one) => sum + (one > 9 ? one - 9 : one), 0) % 10 === 0;
}
