// What each type of field holds, and how that is keyed.
import type { Element } from '../document/element.js';

interface Format {
  /** How to key it. */
  readonly hint?: string;
  /** The number of keys, if that is fixed. */
  readonly length?: number;
  /** What a value is, as in "That is not a date." */
  readonly noun: string;
  readonly fromKeys: (keys: string) => string;
  /** Where a value stands among others. NaN if it is malformed. */
  readonly rank: (value: string) => number;
}

const NUMBER: Format = {
  noun: 'number',
  fromKeys: (keys) => keys.replace('*', '.'),
  rank: (value) => (/^-?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i.test(value) ? Number(value) : Number.NaN),
};

/** `toMoment` makes a value a whole date and time. */
function calendar(noun: string, hint: string, layout: string, toMoment: (value: string) => string): Format {
  return {
    noun,
    hint,
    length: layout.replace(/\D/g, '').length,
    fromKeys(keys) {
      const rest = [...keys];
      return layout.replace(/0/g, () => rest.shift() ?? '?');
    },
    rank(value) {
      const moment = toMoment(value);
      const time = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?$/.test(moment) ? Date.parse(`${moment}Z`) : Number.NaN;
      // JavaScript would take 30 February for a day in March.
      return new Date(time).toJSON()?.startsWith(moment.slice(0, 16)) ? time : Number.NaN;
    },
  };
}

export const FORMATS: Readonly<Record<string, Format>> = {
  number: NUMBER,
  range: NUMBER,
  date: calendar('date', 'Enter the year, month and day, as eight digits.', '0000-00-00', (day) => `${day}T00:00`),
  month: calendar('month', 'Enter the year and month, as six digits.', '0000-00', (month) => `${month}-01T00:00`),
  time: calendar('time', 'Enter the 24-hour time, as four digits.', '00:00', (time) => `1970-01-01T${time}`),
  'datetime-local': calendar(
    'date and time',
    'Enter the year, month, day and 24-hour time, as twelve digits.',
    '0000-00-00T00:00',
    String,
  ),
};

export const KEYED_TYPES = ['text', 'search', 'tel', 'password', 'textarea', ...Object.keys(FORMATS)];
/** Only a grammar can fill these. */
export const SPOKEN_TYPES = ['email', 'url', 'week', 'color'];
export const INPUT_TYPES = [
  ...KEYED_TYPES.filter((type) => type !== 'textarea'),
  ...SPOKEN_TYPES,
  ...['hidden', 'checkbox', 'radio', 'file', 'submit', 'image', 'reset', 'button'],
];

/** After HTML's value sanitization. */
export function initialText(element: Element, type: string): string {
  const { value } = element.attributes;
  if (type === 'textarea') return element.text;
  if (type === 'checkbox' || type === 'radio') return value ?? 'on';
  if (type === 'submit' && element.name === 'input') return value ?? 'Submit';
  if (type === 'range') return String(sliderPosition(element));
  if (type === 'color') return /^#[\da-f]{6}$/i.exec(value ?? '')?.[0].toLowerCase() ?? '#000000';
  if (value === undefined || type === 'file') return '';
  if (FORMATS[type]) return Number.isNaN(FORMATS[type].rank(value)) ? '' : value;
  const line = value.replace(/[\r\n]/g, '');
  if (SPOKEN_TYPES.includes(type)) return line.trim();
  return KEYED_TYPES.includes(type) ? line : value;
}

export function numberIn({ attributes }: Element, name: string): number | undefined {
  const number = NUMBER.rank(attributes[name] ?? '');
  return Number.isNaN(number) ? undefined : number;
}

/** A number's values are this far apart. Nothing if any will do. */
export function stepOf(element: Element): number | undefined {
  const step = numberIn(element, 'step') ?? 1;
  if (element.attributes.step?.toLowerCase() === 'any') return undefined;
  return step > 0 ? step : 1;
}

/** From which a number's steps are counted. */
export function stepBaseOf(element: Element): number {
  return numberIn(element, 'min') ?? numberIn(element, 'value') ?? 0;
}

function sliderPosition(element: Element): number {
  const min = numberIn(element, 'min') ?? 0;
  const max = Math.max(numberIn(element, 'max') ?? 100, min);
  const wanted = Math.min(Math.max(numberIn(element, 'value') ?? (min + max) / 2, min), max);
  const [step, base] = [stepOf(element), stepBaseOf(element)];
  if (!step) return wanted;
  const nearest = base + Math.round((wanted - base) / step) * step;
  return Number((nearest > max ? nearest - step : nearest).toPrecision(15));
}
