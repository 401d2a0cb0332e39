// Random grammars, with any recursion, against a matcher that only lists phrases.
import fc from 'fast-check';
import t from 'tap';
import { abnf, compile, graphAccepts, site } from './support.js';

const RULES = ['main', 'x', 'y'];
const LONGEST = 4;
/** Stands for all longer phrases that start with the same keys. */
const MORE = '+';

const grammarsOf = (leaves) => {
  const { expansion } = fc.letrec((tie) => ({
    expansion: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('1', '2', '1', '2', '"1 2"', '$NULL', '$VOID', '{t}', ...leaves),
      fc.record({ all: fc.array(tie('expansion'), { minLength: 2, maxLength: 3 }) }),
      fc.record({ any: fc.array(tie('expansion'), { minLength: 2, maxLength: 5 }) }),
      fc.record({ item: tie('expansion'), min: fc.nat(2), more: fc.constantFrom(0, 1, 2, Infinity) }),
    ),
  }));
  return fc.tuple(...RULES.map(() => expansion));
};

function write(node) {
  if (typeof node === 'string') return node;
  if (!node.item) return `(${(node.all ?? node.any).map(write).join(node.all ? ' ' : ' | ')})`;
  return `(${write(node.item)}<${node.min}-${node.more === Infinity ? '' : node.min + node.more}>)`;
}

const cut = (phrase) => (phrase.length > LONGEST ? phrase.slice(0, LONGEST) + MORE : phrase);
const join = (heads, tails) => [...new Set(heads.flatMap((head) => tails.map((tail) => cut(head + tail))))];
const INPUTS = Array.from({ length: 2 ** (LONGEST + 1) - 1 }, (_, index) =>
  [...(index + 1).toString(2).slice(1)].map((bit) => Number(bit) + 1).join(''),
);

function phrasesOf(node, rules) {
  if (typeof node === 'string') {
    const fixed = { '"1 2"': ['12'], $NULL: [''], $VOID: [], '{t}': [''] };
    if (node === '$GARBAGE') return join(INPUTS, ['', '1']);
    return fixed[node] ?? rules[RULES.indexOf(node.slice(1))] ?? [node];
  }
  if (node.any) return [...new Set(node.any.flatMap((child) => phrasesOf(child, rules)))];
  if (node.all) return node.all.map((child) => phrasesOf(child, rules)).reduce(join);
  const item = phrasesOf(node.item, rules);
  const rounds = [...Array(node.min).fill(item), ...Array(Math.min(node.more, LONGEST + 1)).fill(['', ...item])];
  return rounds.reduce(join, ['']);
}

function language(bodies) {
  for (let rules = RULES.map(() => []); ; ) {
    const next = bodies.map((body) => phrasesOf(body, rules));
    if (next.flat().length === rules.flat().length) return rules[0];
    rules = next;
  }
}

/** Runs `check` on each input of each grammar. One that is refused as endless must have no phrases. */
function forAll(t, leaves, numRuns, check) {
  const property = fc.asyncProperty(grammarsOf(leaves), async (bodies) => {
    const text = abnf(bodies.map((body, index) => `$${RULES[index]} = ${write(body)};`).join('\n'), 'mode dtmf;');
    const phrases = language(bodies);
    const grammar = await compile(text).catch((error) => {
      if (!/can never end/.test(error.message) || phrases.length > 0) throw error;
    });
    for (const input of grammar ? INPUTS : [])
      if (!(await check(grammar, input, phrases))) throw new Error(`"${input}" in ${text}`);
  });
  return t.resolves(fc.assert(property, { seed: 6787, numRuns }));
}

const RECURSIVE = RULES.map((name) => `$${name}`);

t.test('a match is complete and extensible exactly when the phrases say so', (t) =>
  forAll(t, [...RECURSIVE, '$GARBAGE'], 120, (grammar, input, phrases) => {
    const { complete, extensible } = grammar.match(input);
    const isPrefix = phrases.some((phrase) => phrase !== input && phrase.startsWith(input));
    return complete === phrases.includes(input) && extensible === isPrefix;
  }),
);

t.test('a parse holds the input, and nothing else', (t) =>
  forAll(t, RECURSIVE, 100, (grammar, input, phrases) => {
    const keys = grammar.parse(input)?.map(({ text }) => text?.replace(' ', ''));
    return keys?.join('') === (phrases.includes(input) ? input : undefined);
  }),
);

t.test('without recursion the word graph has the same phrases', (t) =>
  forAll(t, [], 50, (grammar, input, phrases) => graphAccepts(grammar.graph(), [...input]) === phrases.includes(input)),
);

t.test('with recursion the word graph has no others', (t) =>
  forAll(t, ['$main'], 25, (grammar, input, phrases) => {
    return phrases.includes(input) || !graphAccepts(grammar.graph(), [...input]);
  }),
);

t.test('a grammar that is linked into one document has the same phrases', async (t) => {
  const linked = new Map();
  const link = async ({ remote }) => {
    const outer = await site({ inner: remote.text, g: abnf('$main = $<inner>;', 'mode dtmf;') }).load('g');
    return compile(outer.remote.text);
  };
  await forAll(t, RECURSIVE, 25, async (grammar, input, phrases) => {
    if (phrases.length === 0) return true;
    if (!linked.has(grammar)) linked.set(grammar, await link(grammar));
    return linked.get(grammar).match(input).complete === phrases.includes(input);
  });
});
