// English numbers: their ABNF, their values, and their words.

const ONES = 'zero one two three four five six seven eight nine'.split(' ');
const TEENS = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' ');
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const SMALL = [...ONES, ...TEENS];
const ORDINALS = `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
  fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s+/);
const SCALES = new Map([
  ['billion', 1e9],
  ['million', 1e6],
  ['thousand', 1e3],
  ['hundred', 100],
]);

const VALUES = new Map<string, number>([
  ...SMALL.map((word, index) => [word, index] as const),
  ...TENS.map((word, index) => [word, 20 + 10 * index] as const),
  ...ORDINALS.map((word, index) => [word, 1 + index] as const),
  ['thirtieth', 30],
  ['oh', 0],
  ['a', 1],
]);

export const NUMBER_RULES = `
  $digit = zero | oh | $to9;
  $to9 = ${ONES.slice(1).join(' | ')};
  $teen = ${TEENS.join(' | ')};
  $from10 = $teen | (${TENS.join(' | ')}) [$to9];
  $to99 = $to9 | $from10;
  $to999 = $to99 | (a | $to9) hundred [[and] $to99];
  $thousands = (a | $to999) thousand [[and] $to999];
  $millions = (a | $to999) million [$thousands | [and] $to999];
  $billions = (a | $to999) billion [$millions | $thousands | [and] $to999];
  $whole = zero | $to999 | $from10 hundred [[and] $to99] | $thousands | $millions | $billions;
  $fraction = $digit<1->;
  $ordinalTo9 = ${ORDINALS.slice(0, 9).join(' | ')};
  $ordinalTo20 = $ordinalTo9 | ${ORDINALS.slice(9).join(' | ')};`;

/** The value of words such as "two hundred and five". */
export function numberOf(words: readonly string[] = []): number {
  let [total, group] = [0, 0];
  for (const word of words) {
    const scale = SCALES.get(word);
    if (!scale) group += VALUES.get(word) ?? 0;
    else if (scale === 100) group *= scale;
    else [total, group] = [total + group * scale, 0];
  }
  return total + group;
}

/** The digits of words such as "four oh seven". Other words are passed over. */
export function digitsOf(words: readonly string[] = []): string {
  return words.map((word) => VALUES.get(word) ?? '').join('');
}

/** `555-0100` digit by digit. */
export function spellDigits(word: string): string[] {
  return /^\+?\d[\d()-]*$/.test(word) ? [...word].flatMap((digit) => ONES[Number(digit)] ?? []) : [word];
}

/** `-1,200.5`, `$3`, `4th`, `3:05pm` and `twenty-one` as they are said. */
export function spellNumber(word: string): string[] {
  const [, hour, minute = '', half] = /^(\d\d?)(?::(\d\d))?([ap]\.?m)?$/.exec(word) ?? [];
  if (minute || half) return [...spellWhole(Number(hour)), ...spellMinute(minute), ...(half ? [half] : [])];
  const [, minus, dollar, whole, fraction] =
    /^(-)?(\$)?(\d{1,12}|\d{1,3}(?:,\d{3}){1,3})?(?:\.(\d+)|st|nd|rd|th)?$/.exec(word) ?? [];
  if (!whole && !fraction) return word.split(/(?<=[a-z])-(?=[a-z])/);
  return [
    ...(minus ? ['minus'] : []),
    ...(whole ? spellWhole(Number(whole.replaceAll(',', ''))) : []),
    ...(fraction ? ['point', ...spellDigits(fraction)] : []),
    ...(dollar ? ['dollars'] : []),
  ];
}

function spellMinute(digits: string): string[] {
  const minute = Number(digits);
  if (minute === 0) return ["o'clock"];
  return [...(minute < 10 ? ['oh'] : []), ...spellWhole(minute)];
}

function spellWhole(value: number): string[] {
  const rest = (unit: number): string[] => (value % unit > 0 ? spellWhole(value % unit) : []);
  for (const [word, scale] of SCALES)
    if (value >= scale) return [...spellWhole(Math.floor(value / scale)), word, ...rest(scale)];
  return value < 20 ? [SMALL[value] as string] : [TENS[Math.floor(value / 10) - 2] as string, ...rest(10)];
}
