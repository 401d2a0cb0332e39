import fc from 'fast-check';
import t from 'tap';
import { FRAGMENTS, readNumeral } from '../../../dist/speech/library/english/readings.js';
import { toPlainText } from '../../../dist/speech/ssml.js';
import { sayAs } from './support.js';

const read = (type, words, format, locale = 'en-US') => toPlainText([sayAs(type, words, format)], { locale });

t.test('say-as is read in English words', async (t) => {
  const cases = [
    ['minus one thousand two hundred five point five zero', 'cardinal', '-1,205.50'],
    ['one hundred twelfth', 'ordinal', '112'],
    ['fortieth', 'number', '40th', 'ordinal'],
    ['February twenty ninth, twenty twenty four', 'vxml:date', '20240229'],
    ['July fourth', 'vxml:date', '????0704'],
    ['May nineteen oh five', 'vxml:date', '190505??'],
    ['January second, two thousand three', 'date', '1/2/2003'],
    ['February first, two thousand three', 'date', '1/2/2003', undefined, 'en-GB'],
    ['February first, ninety nine', 'date', '1.2.99', 'dmy'],
    ['twelve oh five A.M.', 'vxml:time', '0005h'],
    ['twelve P.M.', 'vxml:time', '1200p'],
    ["seven o'clock", 'vxml:time', '0700?'],
    ['three thirty P.M. and one second', 'time', '15:30:01'],
    ['one dollar and one cent', 'vxml:currency', 'USD1.01'],
    ['fifty pence', 'vxml:currency', '0.5', undefined, 'en-GB'],
    ['two point five zero C.H.F.', 'vxml:currency', 'CHF2.50'],
    ['minus three euros', 'currency', '-3 €'],
    ['plus one, five five five, zero one zero zero', 'telephone', '+1 (555) 0100'],
    ['one two, extension three', 'vxml:phone', '12x3'],
    ['no', 'vxml:boolean', 'false'],
  ];
  for (const [words, ...written] of cases) t.equal(read(...written), words);
});

t.test('what is not valid, or not English, stays as it is written', async (t) => {
  const cases = [
    ['vxml:date', '20230229'],
    ['date', '13/13/2020'],
    ['time', '25:00'],
    ['cardinal', '1,23'],
    ['cardinal', '0,500'],
    ['cardinal', '1'.repeat(16)],
    ['ordinal', '1.5'],
    ['currency', '3,50 €'],
    ['constructor', '1'],
    ['cardinal', '12', undefined, 'de'],
  ];
  for (const written of cases) t.equal(read(...written), written[1]);
});

t.test('without a locale, as in a transcript, say-as keeps its digits', async (t) => {
  t.equal(toPlainText([sayAs('currency', '$12.50')]), '$12.50');
  t.equal(toPlainText([sayAs('telephone', '555')]), '5 5 5');
});

t.test('numerals in plain text are read by their form', async (t) => {
  const cases = {
    '007': 'zero zero seven',
    '22nd': 'twenty second',
    '2.5%': 'two point five percent',
    '$1.5 million': 'one point five million dollars',
    '9:05 am': 'nine oh five A.M.',
    '1999-12-31': 'December thirty first, nineteen ninety nine',
    'March 3rd, 2010': 'March third, twenty ten',
    '555-0100': undefined,
    '1/2': undefined,
    '5m': undefined,
    '0:45': undefined,
  };
  for (const [written, words] of Object.entries(cases)) t.equal(readNumeral(written), words, written);
});

const VALUES = new Map([
  ...'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'
    .split(' ')
    .map((word, index) => [word, index]),
  ...'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ').map((word, index) => [word, 20 + 10 * index]),
]);
const SCALES = { thousand: 1e3, million: 1e6, billion: 1e9, trillion: 1e12 };

/** Reads words back as a listener would. */
function numberIn(words = 'zero') {
  let [total, group] = [0, 0];
  for (const word of words.split(' ')) {
    if (word in SCALES) [total, group] = [total + group * SCALES[word], 0];
    else group = word === 'hundred' ? group * 100 : group + VALUES.get(word);
  }
  return total + group;
}

const holds = (t, ...parts) => t.doesNotThrow(() => fc.assert(fc.property(...parts), { seed: 3, numRuns: 300 }));
const amount = fc.oneof(fc.nat(2000), fc.integer({ min: 0, max: 1e15 - 1 }));

t.test('any number and any sum can be read back', async (t) => {
  holds(t, amount, (number) => numberIn(read('cardinal', number.toLocaleString('en-US'))) === number);
  holds(t, amount, fc.nat(99), (dollars, cents) => {
    const words = read('currency', `$${dollars}.${String(cents).padStart(2, '0')}`);
    const [, units, hundredths] = /^(?:(.+) dollars?)?(?: and )?(?:(.+) cents?)?$/.exec(words);
    return numberIn(units) === dollars && numberIn(hundredths) === cents;
  });
});

t.test('any date, time and ordinal is built from the listed fragments alone', async (t) => {
  const moment = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
  holds(t, moment, amount, (when, number) => {
    const [day, clock] = when.toISOString().split(/[T.]/);
    const words = [read('vxml:date', day.replaceAll('-', '')), read('time', clock), read('ordinal', `${number || 1}`)];
    const month = when.toLocaleString('en-US', { month: 'long', timeZone: 'UTC' });
    return (
      words[0].startsWith(month) &&
      words
        .join(' ')
        .split(/,? /)
        .every((word) => FRAGMENTS.includes(word))
    );
  });
});
