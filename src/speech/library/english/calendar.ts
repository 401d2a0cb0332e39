// Dates and times of day in English words.
import { integerWords, ordinal, phrase } from './numbers.js';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const CALENDAR_FRAGMENTS = [...MONTHS, 'oh', "o'clock", 'A.M.', 'P.M.', 'and', 'second', 'seconds'];

/** VoiceXML's result formats, with question marks for what the caller left out (appendix P). */
const VXML_DATE = /^(\d{4}|\?{4})(\d\d|\?\?)(\d\d|\?\?)$/;
const VXML_TIME = /^(?<hour>\d\d?)(?<minute>\d\d)\s*(?<half>[aph?])?$/i;
const CLOCK_TIME = /^(?<hour>\d\d?)(?:[:.](?<minute>\d\d)(?::(?<second>\d\d))?)?\s*(?:(?<half>[ap])\.?m\.?)?$/i;
/** For 29 February without a year. */
const A_LEAP_YEAR = '2000';

interface DateFields {
  readonly y?: string;
  readonly m?: string;
  readonly d?: string;
}

/** `order` is SSML's format, such as `dmy` or `my`. Without one, a year of four digits may lead, or the locale decides. */
export function date(text: string, locale: string, order?: string): string | undefined {
  const fields = fieldsOf(text, locale, order);
  if (!fields || !exists(fields)) return undefined;
  const { y, m, d } = fields;
  const day = d && `${ordinal(d)}${y ? ',' : ''}`;
  return phrase(m && MONTHS[Number(m) - 1], day, y && yearWords(y)) || undefined;
}

/** A time that must be on the 24-hour clock is told on the 12-hour one. */
export function time(text: string, format?: string): string | undefined {
  const fields = (VXML_TIME.exec(text) ?? CLOCK_TIME.exec(text))?.groups;
  if (!fields) return undefined;
  const [hour = 0, minute = 0, second = 0] = [fields.hour, fields.minute, fields.second].map((one) => Number(one ?? 0));
  const half = fields.half?.toLowerCase();
  const named = half === 'a' || half === 'p';
  if (hour > 23 || minute > 59 || second > 59 || (half === 'a' && hour > 12) || (half === 'p' && hour === 0))
    return undefined;
  const certain = named || half === 'h' || format === 'hms24' || hour === 0 || hour > 12;
  const afternoon = named ? half === 'p' : hour >= 12;
  return phrase(
    integerWords(hour % 12 || 12),
    minute ? pairWords(minute) : !certain && "o'clock",
    certain && (afternoon ? 'P.M.' : 'A.M.'),
    second > 0 && `and ${integerWords(second)} ${second === 1 ? 'second' : 'seconds'}`,
  );
}

function fieldsOf(text: string, locale: string, order?: string): DateFields | undefined {
  const packed = (order ?? 'ymd') === 'ymd' && VXML_DATE.exec(text);
  if (packed) {
    const [y, m, d] = packed.slice(1).map((field) => (field.includes('?') ? undefined : field));
    return { y, m, d };
  }
  const values = text.split(/[-/. ]/);
  const usual = /^en(-us\b|$)/i.test(locale) ? 'mdy' : 'dmy';
  const names = order ?? (/^\d{4}/.test(text) ? 'ymd' : usual).slice(0, values.length);
  if (!/^(mdy|dmy|ymd|md|dm|ym|my|y|m|d)$/.test(names) || names.length !== values.length) return undefined;
  const fits = (value: string, index: number): boolean =>
    (names[index] === 'y' ? /^(\d\d|[1-9]\d{3})$/ : /^\d\d?$/).test(value);
  return values.every(fits) ? Object.fromEntries(values.map((value, index) => [names[index], value])) : undefined;
}

function exists({ y = A_LEAP_YEAR, m = '1', d = '1' }: DateFields): boolean {
  const day = new Date(Date.UTC(Number(y.length === 2 ? `20${y}` : y), Number(m) - 1, Number(d)));
  return day.getUTCMonth() === Number(m) - 1 && day.getUTCDate() === Number(d);
}

function yearWords(year: string): string {
  const [century, rest] = [Math.floor(Number(year) / 100), Number(year) % 100];
  if (year.length === 2) return rest ? pairWords(rest) : 'oh oh';
  if (century % 10 === 0 && rest < 10) return integerWords(Number(year));
  return phrase(integerWords(century), rest ? pairWords(rest) : 'hundred');
}

/** The second half of "nineteen oh five" or "ten thirty". */
function pairWords(number: number): string {
  return phrase(number < 10 && 'oh', integerWords(number));
}
