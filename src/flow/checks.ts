// A flow's types are not checked as it loads. These values would otherwise fail silently, or wait for ever.
import { inspect } from 'node:util';

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const between = (least: number, most: number) => (value: unknown) =>
  typeof value === 'number' && value >= least && value <= most;
const oneOf = (...names: string[]): Rule => [
  `one of ${names.join(', ')}`,
  (value) => names.some((name) => name === value),
];

const TIME: Rule = ['a number of milliseconds, up to a day', between(0, 24 * 60 * 60 * 1000)];
const CONFIDENCE: Rule = ['a number from 0 to 1', between(0, 1)];
const RULES = {
  timeout: TIME,
  maxTime: TIME,
  finalSilence: TIME,
  rejectBelow: CONFIDENCE,
  confirmBelow: CONFIDENCE,
  attempts: ['a whole number from 1', (value) => Number.isInteger(value) && Number(value) >= 1],
  confirm: oneOf('explicit', 'implicit', 'silence'),
  agent: ['a destination as text, or a function', (value) => ['string', 'function'].includes(typeof value)],
  sayAs: oneOf('number', 'ordinal', 'digits', 'characters', 'date', 'time', 'currency', 'phone'),
} satisfies Record<string, Rule>;

/** Throws a `TypeError` that names the option. */
export function checkOptions(options: object): void {
  for (const [name, [expected, holds]] of Object.entries(RULES)) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined && !holds(value)) throw new TypeError(`"${name}" takes ${expected}, not ${inspect(value)}`);
  }
}
