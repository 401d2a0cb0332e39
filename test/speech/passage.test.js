import fc from 'fast-check';
import t from 'tap';
import { createResource } from '../../dist/document/resource.js';
import { parseXml } from '../../dist/document/xml.js';
import { sentencesOf } from '../../dist/speech/passage.js';
import { toPlainText, toSsml } from '../../dist/speech/ssml.js';

const words = (text, ...markup) => ({ kind: 'text', text, markup });
const tag = (name, attributes = {}) => ({ name, attributes });
const sentences = (...passage) => sentencesOf(passage).map(toPlainText).filter(Boolean);

t.test('text is cut at the ends of sentences, and not at abbreviations or decimals', async (t) => {
  t.same(sentences(words('Dr. Lee of the U.S. Mint owes 3.50 today. Really? "Yes!" 你好。再见')), [
    'Dr. Lee of the U.S. Mint owes 3.50 today.',
    'Really?',
    '"Yes!"',
    '你好。',
    '再见',
  ]);
  t.same(sentences(words('one', tag('s')), words('two', tag('s')), words('three')), ['one.', 'two.', 'three']);
  t.same(sentences(words('Alpha. Beta', tag('sub', { alias: 'both' }))), ['both']);
  t.equal(sentences(words('word, '.repeat(500))).length, 7);
});

t.test('a voice without markup gets digits one by one, and aliases', async (t) => {
  const digits = tag('say-as', { 'interpret-as': 'digits' });
  t.equal(
    toPlainText([
      words('Dial '),
      words('123', digits),
      words(' at '),
      words('W3C', tag('sub', { alias: 'the consortium' })),
    ]),
    'Dial 1 2 3 at the consortium',
  );
});

t.test('any passage loses no text to its cuts, and each piece is well-formed', async (t) => {
  const text = fc.string({ unit: fc.constantFrom(...'aB1 .!<>&"\n\u0001é', '. ', '\ud800') });
  const tags = [tag('voice', { name: '"<&' }), tag('s'), tag('emphasis'), tag('say-as')];
  const part = fc.oneof(
    fc.tuple(text, fc.subarray(tags)).map(([content, markup]) => words(content, ...markup)),
    text.map((name) => ({ kind: 'mark', name })),
  );
  const textOf = (passage) => passage.map((one) => one.text ?? '|').join('');
  const property = fc.property(fc.array(part), (passage) => {
    const pieces = sentencesOf(passage);
    const roots = pieces.map((piece) =>
      parseXml(createResource(new URL('about:x'), Buffer.from(toSsml(piece, 'en"<')))),
    );
    const marks = roots.flatMap((root) => [...root.descendants()].filter(({ name }) => name === 'mark'));
    return (
      textOf(pieces.flat()) === textOf(passage) && marks.length === passage.filter(({ kind }) => kind === 'mark').length
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 300 }));
});
