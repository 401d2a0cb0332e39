// Sums of money in English words.
import { decimalWords, integerWords, parseDecimal, phrase } from './numbers.js';

type Names = readonly [one: string, many: string];

interface Currency {
  readonly unit: Names;
  readonly hundredth: Names;
}

const DOLLAR: Currency = { unit: ['dollar', 'dollars'], hundredth: ['cent', 'cents'] };
const POUND: Currency = { unit: ['pound', 'pounds'], hundredth: ['penny', 'pence'] };
const EURO: Currency = { unit: ['euro', 'euros'], hundredth: ['cent', 'cents'] };
const CURRENCIES: Record<string, Currency> = { $: DOLLAR, USD: DOLLAR, '£': POUND, GBP: POUND, '€': EURO, EUR: EURO };
/** For a sum that names no currency. */
const BY_REGION: Record<string, Currency> = { us: DOLLAR, ca: DOLLAR, au: DOLLAR, nz: DOLLAR, gb: POUND, ie: EURO };
const SUM = /^([-−+]?)([$£€]|[a-z]{3})?\s*([-−+]?[\d,.]+)(?:\s+(thousand|[mb]illion|trillion))?\s*([$£€]|[a-z]{3})?$/i;

export const MONEY_FRAGMENTS = [DOLLAR, POUND, EURO].flatMap(({ unit, hundredth }) => [...unit, ...hundredth]);

/** Takes `$3.50`, `3.50 EUR`, `£2 million`, and VoiceXML's `USD3.50` and `3.50`. An unknown code is spelled. */
export function money(text: string, locale: string): string | undefined {
  const [, sign = '', before, digits = '', scale, after] = SUM.exec(text) ?? [];
  const sum = parseDecimal(sign + digits);
  if (!sum || (before && after)) return undefined;
  const code = (before ?? after)?.toUpperCase();
  const currency = code ? CURRENCIES[code] : BY_REGION[locale.split('-')[1]?.toLowerCase() ?? 'us'];
  if (!currency || scale || sum.fraction.length > 2)
    return phrase(decimalWords(sum), scale, currency ? currency.unit[1] : code && `${[...code].join('.')}.`);
  const [units, hundredths] = [Number(sum.whole), Number(sum.fraction.padEnd(2, '0'))];
  return phrase(
    sum.sign,
    (units > 0 || hundredths === 0) && counted(units, currency.unit),
    units > 0 && hundredths > 0 && 'and',
    hundredths > 0 && counted(hundredths, currency.hundredth),
  );
}

function counted(count: number, [one, many]: Names): string {
  return `${integerWords(count)} ${count === 1 ? one : many}`;
}
