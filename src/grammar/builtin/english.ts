// The built-in types of VoiceXML 2.0, appendix P, as English speech.
import type { Meaning } from '../srgs/model.js';
import { type Definitions, digitCount, timeOfDay, twoDigits } from './definition.js';
import { digitsOf, NUMBER_RULES, numberOf, spellDigits, spellNumber } from './english-numbers.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CURRENCIES: Record<string, RegExp> = { USD: /dollar/, EUR: /euro/, GBP: /pound|pence/ };

export const ENGLISH_TYPES: Definitions = {
  boolean: () => ({
    rules: `
      $boolean = $yes [please] | $no [thanks | thank you];
      $yes = yes | yeah | yep | sure | okay | ok | correct | right | true;
      $no = no | nope | wrong | incorrect | false;`,
    meaning: (_, { yes }) => yes !== undefined,
  }),
  digits: (parameters) => ({
    rules: `$digits = $digit ${digitCount(parameters)}; ${NUMBER_RULES}`,
    meaning: (words) => digitsOf(words),
    respell: spellDigits,
  }),
  phone: () => ({
    rules: `
      $phone = $line [extension $extension];
      $line = ($digit | $to9 hundred)<1->;
      $extension = $digit<1->; ${NUMBER_RULES}`,
    meaning(_, { line = [], extension }) {
      const digits = digitsOf(line.flatMap((word) => (word === 'hundred' ? ['zero', 'zero'] : word)));
      return extension ? `${digits}x${digitsOf(extension)}` : digits;
    },
    respell: spellDigits,
  }),
  number: () => ({
    rules: `
      $number = [plus | $minus] (($whole | $oneByOne) [point $fraction] | point $fraction);
      $oneByOne = $digit<2->;
      $minus = minus | negative; ${NUMBER_RULES}`,
    meaning(_, { minus, whole, oneByOne, fraction }) {
      const integer = oneByOne ? digitsOf(oneByOne).replace(/^0+(?=\d)/, '') : numberOf(whole);
      return `${minus ? '-' : ''}${integer}${fraction ? `.${digitsOf(fraction)}` : ''}`;
    },
    respell: spellNumber,
  }),
  currency: () => ({
    rules: `
      $currency = $amount [point $decimals] [$unit] | $amount $unit [and] $cents [$subunit] | $cents $subunit;
      $amount = a | $whole;
      $decimals = $digit<1-2>;
      $cents = zero | $to99;
      $unit = dollar | dollars | euro | euros | pound | pounds;
      $subunit = cent | cents | pence; ${NUMBER_RULES}`,
    meaning(words, { amount, decimals, cents }) {
      const code = Object.entries(CURRENCIES).find(([, names]) => names.test(words.join(' ')))?.[0] ?? '';
      return `${code}${numberOf(amount)}.${decimals ? digitsOf(decimals).padEnd(2, '0') : twoDigits(numberOf(cents))}`;
    },
    respell: spellNumber,
  }),
  date: () => ({
    rules: `
      $date = ($month [the] $day | [the] $day [of] $month) [$year | $century $ofCentury]
        | $month [of] ($year | $century $ofCentury);
      $month = ${MONTHS.join(' | ')};
      $day = $to9 | $teen | twenty [$to9 | $ordinalTo9] | thirty [one | first] | $ordinalTo20 | thirtieth;
      $year = (one | two) thousand [[and] $to999];
      $century = eighteen | nineteen | twenty;
      $ofCentury = hundred | oh $to9 | $from10; ${NUMBER_RULES}`,
    meaning: dateOf,
    respell: spellNumber,
  }),
  time: () => ({
    rules: `
      $time = $noon | $midnight
        | ($hour [o'clock | $minute] | $offset (past | after | $before) $hour) [$morning | $evening]
        | ($hour | $lateHour) (hundred | $minute) [$hours] | $lateHour [o'clock];
      $noon = [twelve] noon | midday;
      $midnight = [twelve] midnight;
      $hour = [oh] $to9 | ten | eleven | twelve;
      $lateHour = zero | thirteen | fourteen | fifteen | sixteen | seventeen | eighteen | nineteen
        | twenty [one | two | three];
      $minute = oh $to9 | $to59;
      $to59 = $teen | (twenty | thirty | forty | fifty) [$to9];
      $offset = [a] quarter | half | ($to9 | $to59) [minute | minutes];
      $before = to | before;
      $hours = hours;
      $morning = am | a.m. | a m | in the morning;
      $evening = pm | p.m. | p m | in the (afternoon | evening) | at night; ${NUMBER_RULES}`,
    meaning: timeOf,
    respell: spellNumber,
  }),
};

/** `yyyymmdd`, with question marks for what was not said. */
function dateOf(...[, { month = [], day, year, century, ofCentury }]: Parameters<Meaning>): string {
  const fullYear = century ? numberOf(century) * 100 + numberOf(ofCentury) : numberOf(year);
  return `${fullYear || '????'}${twoDigits(MONTHS.indexOf(month.join()) + 1)}${day ? twoDigits(numberOf(day)) : '??'}`;
}

function timeOf(...[words, parts]: Parameters<Meaning>): string {
  const { noon, midnight, offset, before, morning, evening } = parts;
  if (noon || midnight) return timeOfDay(12, 0, noon ? 'p' : 'a');
  const hour = numberOf(parts.hour ?? parts.lateHour);
  const minute = offset ? minutesOf(offset) : numberOf(parts.minute);
  if (parts.hours || words.includes('hundred')) return `${twoDigits(hour)}${twoDigits(minute)}h`;
  // The night runs on past midnight.
  const isSmallHours = words.includes('night') && (hour < 5 || (hour === 12 && !before));
  const half = morning || isSmallHours ? 'a' : evening && 'p';
  return before ? timeOfDay(hour - 1 || 12, 60 - minute, half) : timeOfDay(hour, minute, half);
}

function minutesOf(offset: readonly string[]): number {
  if (offset.includes('quarter')) return 15;
  return offset.includes('half') ? 30 : numberOf(offset);
}
