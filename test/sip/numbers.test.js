import fc from 'fast-check';
import t from 'tap';
import { readDestination } from '../../dist/sip/trunk/destination.js';
import { matchesNumber, overlapOf } from '../../dist/sip/trunk/number-pattern.js';

const BRISTOL = { globalContext: '+44117', localContext: '0117', internationalAccess: '900' };

t.test('with a locale, a tel: URI must be for our context, and its plus is dialled as access digits', async (t) => {
  const dialled = {
    'tel:+1-202-555-0100': '90012025550100',
    'tel:+12025550100;phone-context=+44': '90012025550100',
    'tel:02079460000;phone-context=+44': '02079460000',
    'TEL:4960000;Phone-Context=0117': '4960000',
    'tel:4960000;phone-context=020;phone-context=%2B44-117': '4960000',
    4960000: '4960000',
  };
  for (const [uri, digits] of Object.entries(dialled)) t.equal(readDestination(uri, BRISTOL), digits, uri);
  const refused = {
    'tel:4960000': /needs a phone-context/,
    'tel:4960000;phone-context=020': /for the context 020/,
    'tel:+12025550100;phone-context=+1': /for the context \+1/,
    'tel:+12025550100;phone-context=0117': /for the context 0117/,
  };
  for (const [uri, message] of Object.entries(refused)) t.throws(() => readDestination(uri, BRISTOL), message, uri);
});

t.test('without a locale, a tel: URI is dialled as it stands', async (t) => {
  t.same(
    ['tel:+1(202)555.0100', 'tel:100;phone-context=x'].map((uri) => readDestination(uri)),
    ['+12025550100', '100'],
  );
});

t.test('a backslash makes the star a key', async (t) => {
  t.same(
    ['*97', '197'].map((number) => matchesNumber('\\*9?', number)),
    [true, false],
  );
});

t.test('patterns match as regular expressions do, and overlap exactly when some number fits both', async (t) => {
  const pattern = fc.string({ unit: fc.constantFrom('1', '2', '?', '*'), maxLength: 4 });
  const fits = (glob, number) => new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}$`).test(number);
  const numbers = Array.from({ length: 255 }, (_, index) => (index + 1).toString(2).slice(1).replaceAll('0', '2'));
  const property = fc.property(pattern, pattern, (first, second) => {
    const example = overlapOf(first, second);
    if (numbers.slice(0, 63).some((number) => matchesNumber(first, number) !== fits(first, number))) return false;
    return (example === undefined ? numbers : [example]).every(
      (number) => (fits(first, number) && fits(second, number)) === (example !== undefined),
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 500 }));
});
