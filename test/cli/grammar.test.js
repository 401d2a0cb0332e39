import t from 'tap';
import { abnf, xml } from '../grammar/support.js';
import { tipring } from '../support/processes.js';

const cwd = t.testdir({
  'my trip.gram': abnf('$main = to $city {out.to = rules.city}; public $city = "New York";'),
  'bad.gram': abnf('$main = (a;'),
  'bad.xml': xml('<rule id="main"><ruleref uri="#none"/></rule>'),
  'parts.abnf': '#ABNF 1.0;\nmode dtmf; public $a = 1; public $b = 2;',
  'vendor.grxml': xml('<rule id="main">a<tag>x=1</tag></rule>', 'xml:lang="en" tag-format="swi-semantics/1.0"'),
});

async function run(t, ...args) {
  const child = tipring(t, args, { cwd });
  return [await child.exited, child.stdout, child.stderr];
}

t.test('a match prints its interpretation as JSON', async (t) => {
  t.same(await run(t, 'grammar', 'my trip.gram', 'To New York.'), [0, '{"to":"New York"}\n', '']);
  t.same(await run(t, 'grammar', 'my trip.gram#city', 'new', 'york'), [0, '"New York"\n', '']);
  t.same(await run(t, 'grammar', 'builtin:dtmf/boolean', '2'), [0, 'false\n', '']);
});

t.test('no match and a bad grammar exit with 1', async (t) => {
  t.same(await run(t, 'grammar', 'my trip.gram', 'to boston'), [1, '', 'no match\n']);
  t.same(await run(t, 'grammar', 'bad.gram', 'a'), [1, '', 'bad.gram:3:11: expected ")", but found ";"\n']);
});

t.test('check knows grammars by their names or their roots, and needs no root rule', async (t) => {
  const [code, printed] = await run(t, 'check', 'my trip.gram', 'parts.abnf', 'vendor.grxml', 'bad.xml');
  t.equal(code, 1);
  t.match(printed, /^vendor\.grxml:2:18: warning: only a speech server .*\nbad\.xml:2:17: the rule "none" .*\n$/);
});
