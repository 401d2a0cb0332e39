import t from 'tap';
import { phrases } from '../../dist/grammar/phrases.js';
import { sequences } from '../../dist/grammar/sequences.js';
import { abnf, compile, graphAccepts, meaning, NO_MATCH, problem } from './support.js';

const keys = (rules) => compile(abnf(rules, 'mode dtmf;'));
const voice = (rules) => compile(abnf(rules));
const numbered = (count, write) => Array.from({ length: count }, (_, index) => write(index));

t.test('keys end as soon as no longer match is possible', async (t) => {
  const grammar = await keys('$main = 1 [2 star] | 3 4 $VOID | pound a;');
  const states = ['', '1', '12', '12*', '3', '#A'].map((input) =>
    Object.values(grammar.match(input)).map(Number).join(''),
  );
  t.same(states, ['01', '11', '01', '10', '00', '10']);
});

t.test("case and punctuation are ignored, and the result has the grammar's spelling", async (t) => {
  const grammar = await voice('$main = "New York" | St. Louis | O\'Hare | Zürich | C# | .5;');
  t.equal(await meaning(grammar, ' new  YORK.'), 'New York');
  t.equal(await meaning(grammar, '"st louis" ?'), 'St. Louis');
  t.equal(await meaning(grammar, 'o’hare!'), "O'Hare");
  t.equal(await meaning(grammar, 'ZU\u0308RICH'), 'Zürich');
  for (const input of ['c', '5', 'new']) t.equal(await meaning(grammar, input), NO_MATCH);
});

t.test('of several parses, the one with the least garbage wins, then the first, then the greediest', async (t) => {
  const garbage = await voice('$main = $GARBAGE {other} | $GARBAGE help $GARBAGE {help};');
  t.same([await meaning(garbage, 'please help me'), await meaning(garbage, 'hello')], ['help', 'other']);
  t.equal(await meaning(await voice('$main = $deep {one} | a {two}; $deep = ((a) $NULL);'), 'a'), 'one');
  t.equal(await meaning(await voice('$main = [a {first}] [a {second}];'), 'a'), 'first');
});

t.test('left recursion is parsed, and recursion with no way out is refused', async (t) => {
  const sum = await keys('$main = $main "*" 1 {out = rules.main + 1} | 1 {out = 1};');
  t.equal(await meaning(sum, `1${'*1'.repeat(200)}`), 201);
  t.equal(await meaning(await keys('$main = $main | 1;'), '1'), '1');
  t.match(await problem(keys('$main = $b 1;\n$b = $main;')), /^g:3:1: the rule "main" can never end/);
});

t.test('huge counts and doubling rules are not expanded', async (t) => {
  const counted = await keys('$main = ((1<0-1000000000>)<1000000000>)<2-1000000000> 2;');
  t.same(counted.match('11112'), { complete: true, extensible: false });
  const doubling = (last) =>
    `$main = $r0; ${numbered(60, (n) => `$r${n} = $r${n + 1} $r${n + 1};`).join('')} $r60 = ${last};`;
  const long = await keys(doubling('1'));
  t.same(long.match('1111'), { complete: false, extensible: true });
  t.throws(() => long.graph(), /g:3:1: the grammar is too large/);
  t.match(await problem((await keys(doubling('[1]'))).interpret('1')), /^g:3:1: the phrase passes through too many/);
});

t.test('work on one input is bounded', async (t) => {
  const grammar = await keys('$main = $main $main | 1;');
  t.ok(grammar.match('1'.repeat(40)).complete);
  t.throws(() => grammar.match('1'.repeat(400)), /g:3:1: the grammar is too ambiguous/);
  t.same((await keys('$main = 1<1->;')).match('1'.repeat(512)), { complete: true, extensible: false });
});

t.test('a long chain of rules needs no deep stack', async (t) => {
  const grammar = await keys(`$main = $r0; ${numbered(8000, (n) => `$r${n} = $r${n + 1};`).join('')} $r8000 = 7;`);
  t.equal(await meaning(grammar, '7'), '7');
});

t.test('a list of 10,000 stays within the limit on work, wherever it may start', async (t) => {
  const list = numbered(10_000, (n) => `[the] office n${n} {out = ${n}}`).join('|');
  const grammar = await voice(`$main = $GARBAGE $list $GARBAGE; $list = ${list};`);
  t.equal(await meaning(grammar, `${'the office '.repeat(50)} n9876 please`), 9876);
});

t.test('a word graph has loops for simple recursion, unrolls the rest, and keeps weights', async (t) => {
  const accepts = async (rules, input) => graphAccepts((await voice(rules)).graph(), [...input]);
  t.ok(await accepts('$main = a $main {x} | $main c | b;', `${'a'.repeat(30)}b${'c'.repeat(30)}`));
  const nested = (depth) => accepts('$main = a $main c | b;', `${'a'.repeat(depth)}b${'c'.repeat(depth)}`);
  t.same([await nested(8), await nested(9)], [true, false]);
  const { arcs } = (await voice('$main = /3/ a | b;')).graph();
  t.same(
    arcs.flatMap(({ weight }) => weight ?? []),
    [0.75, 0.25],
  );
});

t.test('fixed keys and phrases keep their meanings, also as a server is sent them', async (t) => {
  const menu = sequences({ 1: { to: ['<a&b>'] }, 12: false, '#': undefined });
  for (const grammar of [menu, await compile(menu.remote.text)]) {
    t.same(grammar.match('1'), { complete: true, extensible: true });
    const meanings = await Promise.all(['1', '12', '#', '2'].map((input) => meaning(grammar, input)));
    t.strictSame(meanings, [{ to: ['<a&b>'] }, false, undefined, NO_MATCH]);
  }
  const inputs = ['evening sports news', 'evening news', 'sports', 'news evening', ''];
  const matches = (grammar) => inputs.filter((input) => grammar.match(input).complete);
  t.same(matches(phrases('Evening sports, news!', 1)), inputs.slice(0, 1));
  t.same(matches(phrases('Evening sports, news!', 1, { approximate: true })), inputs.slice(0, 3));
  t.same(matches(phrases(' ', 1)), []);
  t.match(phrases('oui', 1, { language: 'fr-CA' }).remote.text, 'xml:lang="fr-CA"');
});
