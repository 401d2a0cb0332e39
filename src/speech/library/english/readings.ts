// How `<say-as>` and the numerals in plain text are read in English. What is in doubt has no reading.
import type { Tag } from '../../passage.js';
import { CALENDAR_FRAGMENTS, date, MONTHS, time } from './calendar.js';
import { MONEY_FRAGMENTS, money } from './money.js';
import { cardinal, digitWords, NUMBER_FRAGMENTS, ordinal, phrase } from './numbers.js';

const KEY_NAMES: Record<string, string> = { '+': 'plus', '*': 'star', '#': 'pound', x: 'extension' };
const ANSWERS = new Map(Object.entries({ true: 'yes', false: 'no' }));
const SYNONYMS = new Map(
  Object.entries({ number: 'cardinal', phone: 'telephone', letters: 'characters', 'spell-out': 'characters' }),
);

/** Every word that a reading is built from. */
export const FRAGMENTS: readonly string[] = [
  ...new Set([
    ...NUMBER_FRAGMENTS,
    ...CALENDAR_FRAGMENTS,
    ...MONEY_FRAGMENTS,
    ...Object.values(KEY_NAMES),
    ...ANSWERS.values(),
    'percent',
  ]),
];

type Reader = (text: string, locale: string, format?: string) => string | undefined;

const READERS = new Map<string, Reader>(
  Object.entries({
    cardinal,
    ordinal,
    date,
    telephone,
    time: (text, _, format) => time(text, format),
    currency: money,
    boolean: (text) => ANSWERS.get(text),
    digits: (text) => (/^\d[\d\s]*$/.test(text) ? digitWords(text.replace(/\s/g, '')) : undefined),
  } satisfies Record<string, Reader>),
);

/** The numerals that run over more than one word, as a pattern's source. */
export const LONG_NUMERALS = [
  String.raw`[$£€]\d[\d,.]*\s+(?:thousand|[mb]illion|trillion)`,
  String.raw`\d\d?(?:[:.]\d\d){0,2}\s?[ap]\.?m`,
  String.raw`(?:${MONTHS.join('|')})\s+\d\d?(?:st|nd|rd|th)?,?\s+[12]\d{3}`,
].join('|');

export function isEnglish(locale: string): boolean {
  return /^en([-_]|$)/i.test(locale);
}

/** One name for the several that platforms give each type: `vxml:phone` is `telephone`, and `number:digits` is `digits`. */
export function typeOf({ attributes: { 'interpret-as': written = '', format } }: Tag): string {
  const type = written.toLowerCase().replace(/^(vxml|number):/, '');
  if (format === 'digits' || (type === 'number' && format && READERS.has(format))) return format;
  return SYNONYMS.get(type) ?? type;
}

export function readSayAs(text: string, sayAs: Tag, locale: string): string | undefined {
  return READERS.get(typeOf(sayAs))?.(text.trim(), locale.replaceAll('_', '-'), sayAs.attributes.format);
}

export function readNumeral(text: string): string | undefined {
  if (!/\d/.test(text)) return undefined;
  // A leading zero or great length marks a code, not an amount.
  if (/^(0\d+|\d{10,})$/.test(text)) return digitWords(text);
  if (/[$£€]/.test(text)) return money(text, 'en');
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return date(text, 'en');
  if (/^(?!0:)\d\d?:\d\d$|m$/i.test(text)) return time(text);
  if (/\d(st|nd|rd|th)$/i.test(text)) return ordinal(text);
  const share = text.endsWith('%') && cardinal(text.slice(0, -1));
  return share ? `${share} percent` : (cardinal(text) ?? writtenDate(text));
}

function writtenDate(text: string): string | undefined {
  const [, name, day, year] = /^(\p{L}+)\s+(\d+)\D+(\d+)$/u.exec(text.toLowerCase()) ?? [];
  const month = MONTHS.findIndex((one) => one.toLowerCase() === name) + 1;
  return month ? date(`${year}-${month}-${day}`, 'en') : undefined;
}

/** Digit by digit, with a comma after each written group. */
function telephone(text: string): string | undefined {
  const number = text.toLowerCase().replace(/ext(ension|\.)?/, 'x');
  if (!/^[\d\s()./+*#x-]+$/.test(number)) return undefined;
  const groups = number.match(/[+x]?\s*[\d*#]+/g) ?? [];
  const read = (group: string): string =>
    phrase(...[...group.replace(/\s/g, '')].map((key) => KEY_NAMES[key] ?? digitWords(key)));
  return groups.map(read).join(', ') || undefined;
}
