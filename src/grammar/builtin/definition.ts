import type { Meaning } from '../srgs/model.js';

/** A built-in type whose parameters make no sense. */
export class GrammarError extends Error {}

export type Parameters = ReadonlyMap<string, string>;

/** A built-in type: ABNF says what matches, and a function what it means, so that no script has to run. */
export interface Definition {
  /** The first rule is the root. */
  readonly rules: string;
  readonly meaning: Meaning;
  /** Rewrites a word of typed input, such as `42`, as it is spoken. */
  readonly respell?: (word: string) => string[];
}

export type Definitions = Readonly<Record<string, (parameters: Parameters) => Definition>>;

/** The ABNF repeat for `length`, `minlength` and `maxlength`. `limit` holds where they set none. */
export function digitCount(parameters: Parameters, limit = Infinity): string {
  const count = (name: string): number | undefined => {
    const value = parameters.get(name);
    if (value !== undefined && !/^\d{1,9}$/.test(value))
      throw new GrammarError(`${name} must be a whole number, not "${value}"`);
    return value === undefined ? undefined : Number(value);
  };
  const [length, least = 1, most = limit] = ['length', 'minlength', 'maxlength'].map(count);
  const [shortest, longest] = [Math.max(least, length ?? 1), Math.min(most, length ?? most)];
  if (shortest > longest) throw new GrammarError('no number of digits fits these lengths');
  return `<${shortest}-${longest === Infinity ? '' : longest}>`;
}

export function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}

/** `hhmmx`. Without a word for the half of the day, only some hours show that the clock has 24. */
export function timeOfDay(hour: number, minute: number, half?: 'a' | 'p'): string {
  return twoDigits(hour) + twoDigits(minute) + (hour === 0 || hour > 12 ? 'h' : (half ?? '?'));
}
