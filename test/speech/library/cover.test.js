import fc from 'fast-check';
import t from 'tap';
import { FRAGMENTS } from '../../../dist/speech/library/english/readings.js';
import { mark, said, sayAs, shelfOf, tag, text } from './support.js';

t.test('the longest recordings win, whatever the case and punctuation, and synthesis gets the rest', async (t) => {
  const shelf = await shelfOf(['Thank you', 'Thank you for calling.', 'for', 'Goodbye!', 'a b', 'a', 'b c']);
  t.equal(said(shelf, 'THANK you, for calling Dr. Lee… goodbye'), '[Thank you for calling.] Dr. Lee… [Goodbye!]');
  t.equal(said(shelf, 'a b c'), '[a] [b c]', 'unless a shorter one leaves less to synthesis');
});

t.test('no recording is used where it would say something else', async (t) => {
  const cases = [
    ['for', 'before forty'],
    ['well', "we'll"],
    ['us', 'U.S.'],
    ['350', '3.50'],
    ['350', '3:50'],
    ['350', '3,50'],
    ['5 x', '.5 x'],
    ['you owe 5', 'you owe -5'],
    ['you owe 5', 'you owe $5'],
    ['press *', 'press #'],
    ['press one', 'press 100'],
    ['room 21', 'room 20, 1'],
    ['room 20, 1', 'room 21'],
    ['no more', 'No. More'],
    ['no more', 'no? more'],
  ];
  for (const [recorded, written] of cases) t.equal(said(await shelfOf([recorded]), written), written);
  const shelf = await shelfOf(['un', 'no more', 'read']);
  t.equal(said(shelf, 'un', text('do', { markup: [tag('emphasis')] })), 'undo');
  t.equal(said(shelf, text('no', { markup: [tag('s')] }), text('more', { markup: [tag('s')] })), 'no. more.');
  t.equal(said(shelf, text('read', { markup: [tag('phoneme', { ph: 'red' })] })), 'read');
});

t.test('a recording may hold sentences, abbreviations, numerals and aliases', async (t) => {
  const shelf = await shelfOf(['Sorry. Try again.', 'Dr Lee is in', 'Press one', 'at 3 PM today', 'the web']);
  t.equal(said(shelf, 'Sorry! Try again'), '[Sorry. Try again.]');
  t.equal(said(shelf, 'Dr. Lee is in at 3 p.m. today'), '[Dr Lee is in] [at 3 PM today]');
  t.equal(said(shelf, 'Press 1. Press ', sayAs('digits', '1')), '[Press one] [Press one]');
  t.equal(said(shelf, text('WWW', { markup: [tag('sub', { alias: 'the web' })] })), '[the web]');
});

t.test('marks keep their place', async (t) => {
  const shelf = await shelfOf(['good morning', 'good', 'morning']);
  t.equal(
    said(shelf, mark('a'), 'Good ', mark('b'), ' morning, Ann', mark('c'), '. Good morning.', mark('d')),
    '<a> [good] <b> [morning] Ann<c>. [good morning] <d>',
  );
});

t.test('lookup falls from variant to region to language, and no further', async (t) => {
  const shelf = await shelfOf([
    { text: 'one', locale: 'en_GB_scouse', file: 'variant' },
    ...['one', 'two'].map((words) => ({ text: words, locale: 'en-GB', file: 'region' })),
    ...['one', 'two', 'three'].map((words) => ({ text: words, file: 'language' })),
  ]);
  const inLocale = (locale) => said(shelf, text('one two three', { locale }));
  t.equal(inLocale('en-gb-scouse'), '[variant] [region] [language]');
  t.equal(inLocale('en-GB'), '[region] [region] [language]');
  t.equal(inLocale('de'), 'one two three');
});

t.test('tags choose variants, and categories limit the search', async (t) => {
  const shelf = await shelfOf([
    { text: 'hello', file: 'plain' },
    { text: 'hello', file: 'warm', tags: ['warm'] },
    { text: 'hello', file: 'both', tags: ['slow', 'warm'] },
    { text: 'hello', file: 'shop', category: 'Shop' },
    { text: 'a', file: 'letter', tags: ['spelled'] },
  ]);
  const choosing = (recordings) => said(shelf, text('hello', { recordings }));
  t.same(
    [[], ['slow'], ['warm'], ['warm', 'slow']].map((tags) => choosing({ tags })),
    ['[plain]', '[plain]', '[warm]', '[both]'],
  );
  t.same(
    [['shop', 'main'], ['other']].map((categories) => choosing({ categories })),
    ['[shop]', 'hello'],
  );
  t.equal(said(shelf, 'a grade ', sayAs('characters', 'a')), 'a grade [letter]');
});

t.test('numerals are built from fragments in English, and a missing one is synthesized', async (t) => {
  const shelf = await shelfOf([...FRAGMENTS.filter((word) => word !== 'cents'), { text: '3', locale: 'de' }]);
  t.equal(said(shelf, 'Pay $3.50 now'), 'Pay [three] [dollars] [and] [fifty] cents now');
  t.equal(said(shelf, sayAs('vxml:time', '0905p')), '[nine] [oh] [five] [P.M.]');
  t.equal(said(shelf, sayAs('date', '3/40')), '3/40');
  t.equal(said(shelf, text('3 von 33', { locale: 'de' })), '[3] von 33');
});

t.test('any cover says the same words and marks in order, and leaves as few to synthesis as can be', async (t) => {
  const word = fc.constantFrom('red', 'redo', 'do');
  const phrase = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  const items = fc.array(fc.oneof({ arbitrary: word, weight: 6 }, fc.constantFrom('!', '<m>')), { maxLength: 12 });
  const property = fc.asyncProperty(fc.array(phrase, { maxLength: 6 }), items, async (phrases, all) => {
    const result = said(
      await shelfOf(phrases),
      ...all.map((one) => (one === '<m>' ? mark('m') : `${one.toUpperCase()}, `)),
    );
    const fewest = (at) => {
      if (at === all.length) return 0;
      const fitting = phrases.map((one) => one.split(' ')).filter((one) => one.every((w, i) => w === all[at + i]));
      return Math.min(fewest(at + 1) + /^\w/.test(all[at]), ...fitting.map(({ length }) => fewest(at + length)));
    };
    const sequence = (words) => String(words.toLowerCase().match(/<m>|\w+/g));
    return sequence(result) === sequence(all.join(' ')) && (result.match(/[A-Z]+/g)?.length ?? 0) === fewest(0);
  });
  await t.resolves(fc.assert(property, { seed: 7, numRuns: 400 }));
});
