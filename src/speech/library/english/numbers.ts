// Numbers in English words. Each function takes text, so that no digit is rounded, and gives nothing for other text.

const list = (words: string): string[] => words.split(' ');

const SMALL = list(
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
);
const TENS = list('twenty thirty forty fifty sixty seventy eighty ninety');
const SCALES = list('thousand million billion trillion');
const IRREGULAR_ORDINALS: Record<string, string> = {
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
};
const DECIMAL = /^([-−+]?)(\d{1,3}(?:,\d{3})+|\d*)(?:\.(\d+))?$/;

const CARDINALS = [...SMALL, ...TENS, 'hundred', ...SCALES];
export const NUMBER_FRAGMENTS = [...CARDINALS, ...CARDINALS.slice(1).map(ordinalOf), 'minus', 'plus', 'point'];

export interface Decimal {
  /** `minus`, `plus` or empty. */
  readonly sign: string;
  /** Digits, without leading zeros. */
  readonly whole: string;
  readonly fraction: string;
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, written = '', fraction = ''] = DECIMAL.exec(text) ?? [];
  // "0,500" has a decimal comma, and is not five hundred.
  if ((!written && !fraction) || /^0.*,/.test(written)) return undefined;
  const whole = written.replaceAll(',', '').replace(/^0+/, '') || '0';
  if (whole.length > 3 * (SCALES.length + 1)) return undefined;
  return { sign: sign ? (sign === '+' ? 'plus' : 'minus') : '', whole, fraction };
}

export function cardinal(text: string): string | undefined {
  const number = parseDecimal(text);
  return number && decimalWords(number);
}

export function decimalWords({ sign, whole, fraction }: Decimal): string {
  return phrase(sign, integerWords(Number(whole)), fraction && `point ${digitWords(fraction)}`);
}

export function ordinal(text: string): string | undefined {
  const number = parseDecimal(text.replace(/(?<=\d)(st|nd|rd|th|\.)$/i, ''));
  if (!number || number.sign || number.fraction || number.whole === '0') return undefined;
  return integerWords(Number(number.whole)).replace(/\w+$/, ordinalOf);
}

export function digitWords(digits: string): string {
  return [...digits].map((digit) => SMALL[Number(digit)]).join(' ');
}

/** From zero to 999 trillion. */
export function integerWords(number: number): string {
  if (number < 20) return String(SMALL[number]);
  const rest = (unit: number): string => (number % unit ? integerWords(number % unit) : '');
  if (number < 100) return phrase(TENS[Math.floor(number / 10) - 2], rest(10));
  const scale = SCALES.findLastIndex((_, index) => number >= 1000 ** (index + 1));
  const unit = scale < 0 ? 100 : 1000 ** (scale + 1);
  return phrase(integerWords(Math.floor(number / unit)), SCALES[scale] ?? 'hundred', rest(unit));
}

/** Joins the parts that are there. */
export function phrase(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

function ordinalOf(word: string): string {
  return IRREGULAR_ORDINALS[word] ?? `${word.replace(/y$/, 'ie')}th`;
}
