// The built-in types of VoiceXML 2.0, appendix P, as keys.
import { isKeys, wordsOf } from '../words.js';
import { type Definitions, digitCount, GrammarError, type Parameters, timeOfDay } from './definition.js';

/** The most digits in one entry, where the document sets no limit. */
const MAX_DIGITS = 256;
const DIGIT = '$digit = 0 | $positive; $positive = 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;';

export const KEY_TYPES: Definitions = {
  boolean(parameters) {
    const [yes, no] = [keysOf(parameters, 'y', '1'), keysOf(parameters, 'n', '2')];
    if (yes === no) throw new GrammarError('y and n must be different keys');
    return { rules: `$boolean = "${yes}" | "${no}";`, meaning: ([keys]) => keys === yes };
  },
  digits: (parameters) => ({
    rules: `$digits = $digit ${digitCount(parameters, MAX_DIGITS)}; ${DIGIT}`,
    meaning: (keys) => keys.join(''),
  }),
  number: () => ({
    rules: `$number = $digit<1-> ["*" $digit<1->] | "*" $digit<1->; ${DIGIT}`,
    meaning: (keys) => decimal(keys).filter(Boolean).join('.'),
  }),
  currency: () => ({
    rules: `$currency = $digit<1-> ["*" $digit<0-2>] | "*" $digit<1-2>; ${DIGIT}`,
    meaning(keys) {
      const [whole, fraction] = decimal(keys);
      return `${whole}.${fraction.padEnd(2, '0')}`;
    },
  }),
  phone: () => ({
    rules: `$phone = $digit<1-> ["*" $digit<1->]; ${DIGIT}`,
    meaning: (keys) => keys.join('').replace('*', 'x'),
  }),
  date: () => ({
    rules: `
      $date = $digit<4> (0 2 $to29 | (0 (4 | 6 | 9) | 1 1) $to30 | (0 (1 | 3 | 5 | 7 | 8) | 1 (0 | 2)) ($to30 | 3 1));
      $to29 = 0 $positive | (1 | 2) $digit;
      $to30 = $to29 | 3 0; ${DIGIT}`,
    meaning: (keys) => keys.join(''),
  }),
  time: () => ({
    rules: `
      $time = $hour $minute;
      $hour = [0 | 1] $digit | 2 (0 | 1 | 2 | 3);
      $minute = (0 | 1 | 2 | 3 | 4 | 5) $digit; ${DIGIT}`,
    meaning: (_, { hour, minute }) => timeOfDay(Number(hour?.join('')), Number(minute?.join(''))),
  }),
};

function keysOf(parameters: Parameters, name: string, usual: string): string {
  const keys = parameters.get(name) ?? usual;
  if (!isKeys(keys)) throw new GrammarError(`${name} must be keys, not "${keys}"`);
  return wordsOf(keys, 'dtmf').join('');
}

/** The star is the decimal point. Leading zeros go, since a script could take them for octal. */
function decimal(keys: readonly string[]): [whole: string, fraction: string] {
  const [whole = '', fraction = ''] = keys.join('').split('*');
  return [whole.replace(/^0+/, '') || '0', fraction];
}
