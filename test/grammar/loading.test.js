import t from 'tap';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { Grammars } from '../../dist/grammar/grammars.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { abnf, BASE, compile, element, inline, meaning, problem, sandbox, site, xml } from './support.js';

const SCRIPT = 'language en; tag-format <semantics/1.0>;';

t.test('the content tells the form, in the encodings that people save', async (t) => {
  const text = abnf('$main = café;');
  const files = {
    typed: [text, 'application/srgs+xml'],
    marked: `\ufeff${text.replaceAll('\n', '\r\n')}`,
    wide: Buffer.from(`\ufeff${text}`, 'utf16le'),
    latin: Buffer.from(text.replace('1.0', '1.0 ISO-8859-1'), 'latin1'),
    xml: [
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml('<rule id="main">café</rule>')}`, 'latin1'),
      'text/html',
    ],
  };
  for (const name of Object.keys(files)) {
    const grammar = await site(files).load(name, { type: 'application/x-nuance-gsl' });
    t.equal(await meaning(grammar, 'café'), 'café', name);
    t.equal(await meaning(await compile(grammar.remote.text), 'café'), 'café', `${name}, as it is sent`);
  }
  t.match(await problem(compile(Buffer.from(text, 'latin1'))), /^g:3:9: this is not valid UTF-8/);
});

t.test('a fault is named, with its place', async (t) => {
  const faults = [
    ['yes | no', /^g:1:1: this is not a grammar/],
    ['<html/>', /^g:1:1: .*its root is <html>/],
    [abnf('$main = a\n$b = c;'), /^g:4:4: .*may lack its ";"/],
    [abnf('$main = (a | b;'), /^g:3:15: expected "\)"/],
    [abnf('$main = a {tag;'), /^g:3:11: this \{ has no closing \}/],
    [abnf('$main = a+;'), /^g:3:10: .*write <1->/],
    [abnf('$main = a<3-2>;'), /^g:3:10: .*larger count first/],
    [abnf('$main = $b;'), /^g:3:9: the rule "b" is not defined/],
    [abnf('$main = a;\n$main = b;'), /^g:4:1: .*already defined on line 3/],
    [abnf('$main = one;', 'mode dtmf;'), /^g:3:9: "one" is not a key/],
    [abnf(`$main = ${'('.repeat(5000)};`), /nest more than 100 deep/],
    [abnf('$main = $<none>;'), /^g:3:9: none cannot be loaded: .*404/],
    [abnf('$main = $<builtin:dtmf/digits>;'), /^g:3:9: .*is a dtmf grammar/],
    [abnf('$main = $<builtin:grammar/digits?length=x>;'), /^g:3:9: length must be/],
    [xml('<rule id="main"><one-of>a</one-of></rule>'), /^g:2:17: the text "a" must be within <item>/],
    [xml('<rule id="main"><oneof/></rule>'), /^g:2:17: <oneof> cannot stand within <rule>/],
    [xml('<rule id="main"><item repeat="*">a</item></rule>'), /^g:2:17: a repeat is a count/],
    [xml('<rule id="main">"a</rule>'), /^g:2:1: a quoted token is not closed/],
  ];
  for (const [text, expected] of faults) t.match(await problem(compile(text)), expected);
});

t.test('references inherit the request, may form a circle, and are bounded in number', async (t) => {
  const { load, requests } = site({ a: abnf('$main = a [$<dir/b>];'), 'dir/b': abnf('$main = b [$<../a>];') });
  const shared = { cookies: {}, timeout: 123, signal: new AbortController().signal };
  t.ok((await load('a', {}, { ...shared, method: 'POST' })).match('a b a b').complete);
  t.match(requests[1], { ...shared, url: { pathname: '/dir/b' }, referrer: { pathname: '/a' }, method: undefined });
  const chain = Array.from({ length: 200 }, (_, n) => [n, abnf(`$main = $<${n + 1}>;`)]);
  t.match(await problem(site(Object.fromEntries(chain)).load('0')), /refers to more than 100 others/);
});

t.test('a grammar from elsewhere cannot read local files, whatever its base', async (t) => {
  const fetcher = new SystemFetcher(systemClock);
  t.teardown(() => fetcher.close());
  const grammars = new Grammars(fetcher, sandbox);
  const text = abnf(
    '$main = $<own.gram>;',
    `language en; base <file://${t.testdir({ 'own.gram': abnf('$main = a;') })}/>;`,
  );
  t.match(await problem(grammars.fromText(text)), /may not read local files/);
  const page = element(`<grammar><![CDATA[${text}]]></grammar>`);
  t.match(await problem(grammars.inline(page, { base: new URL('file:///') })), /may not read local files/);
});

t.test('a grammar is compiled once, until it or one that it refers to changes', async (t) => {
  const files = { g: abnf('$main = $<list#item>;'), list: abnf('public $item = a; $main = c;') };
  const { load, grammars } = site(files);
  const first = await load('g');
  t.equal(await load('g'), first);
  files.list = abnf('public $item = b; $main = c;');
  t.ok((await load('g')).match('b').complete);
  t.ok((await load('list#item')).match('b').complete);
  t.match(await problem(load('list#main')), /keeps the rule "main" private/);
  const page = element('<grammar>a | b</grammar>');
  t.equal(await grammars.inline(page, { base: BASE }), await grammars.inline(page, { base: BASE }));
  t.equal(await grammars.fromText(files.g, { base: BASE }), await grammars.fromText(files.g, { base: BASE }));
});

t.test('an inline grammar may be sloppy, and a server gets a proper one', async (t) => {
  const cases = [
    ['<grammar><rule id="r">a</rule></grammar>', 'a', 'a'],
    ['<grammar><one-of><item tag="A">a</item></one-of></grammar>', 'a', 'A'],
    ['<grammar type="application/x-jsgf">[please] a {A} | b</grammar>', 'please a', 'A'],
    ['<grammar mode="dtmf">1 | * # {both}</grammar>', '*#', 'both'],
    ['<grammar mode="dtmf">\n  #ABNF 1.0;\n $r = 1 2;</grammar>', '12', '1 2'],
    ['<grammar root="s">$r = a; $s = b;</grammar>', 'b', 'b'],
    ['<grammar>root beer | base camp</grammar>', 'root beer', 'root beer'],
  ];
  for (const [text, input, expected] of cases) {
    const grammar = await inline(text);
    t.equal(await meaning(grammar, input), expected, text);
    t.equal(await meaning(await compile(grammar.remote.text), input), expected, `${text}, as it is sent`);
  }
  t.match(await problem(inline('<grammar><rule id="a">a</rule><rule id="b">b</rule></grammar>')), /which is its root/);
  t.match(await problem(inline('\n<grammar>\n a |\n | b</grammar>')), /^page.vxml:4:2: expected a token/);
});

t.test("a vendor's grammar is passed on untouched", async (t) => {
  const [gsl, jsgf] = [';GSL2.0\nMain [a b]', '#JSGF V1.0;\ngrammar g; public <a> = a+;'];
  const { load } = site({ gsl, jsgf, bare: 'Main [a b]', binary: Buffer.from([1, 2, 0, 255]) });
  const cases = [
    [load('gsl'), { mediaType: 'application/x-nuance-gsl', text: gsl }],
    [load('jsgf'), { mediaType: 'application/x-jsgf', text: jsgf }],
    [load('bare', { type: 'text/gsl' }), { mediaType: 'text/gsl', text: 'Main [a b]' }],
    [load('gsl#Main'), { uri: `${BASE}gsl#Main` }],
    [load('binary'), { uri: `${BASE}binary` }],
    [load('builtin:grammar/zipcode?x=1'), { uri: 'builtin:grammar/zipcode?x=1' }],
    [load('session:menu@form'), { uri: 'session:menu@form' }],
    [inline('<grammar>[a b]</grammar>'), { mediaType: 'application/x-nuance-gsl', text: '[a b]' }],
  ];
  for (const [loading, remote] of cases) {
    const grammar = await loading;
    t.same([grammar.foreign, grammar.remote, grammar.match('a').complete], [true, remote, false]);
  }
});

t.test('a server gets the original text, or one document that means the same', async (t) => {
  const vendors = xml('<rule id="main">a<tag>x=1</tag></rule>', 'xml:lang="en" tag-format="swi-semantics/1.0"');
  t.same((await compile(vendors)).remote, { mediaType: 'application/srgs+xml', text: vendors });
  const { load } = site({
    g: abnf(
      `$main = $n $<other> {out = [rules.n, rules.latest()]} $<builtin:grammar/number> {out.push(rules.number)};
       $n = a {out = 1};`,
      SCRIPT,
    ),
    other: abnf('$main = $n {out = [rules.n, meta["n"].text, "rules.n"]}; $n = $<words>;', SCRIPT),
    words: abnf('$main = b {B & C};', 'language fr; tag-format <semantics/1.0-literals>;'),
  });
  const grammar = await load('g');
  for (const form of [grammar, await compile(grammar.remote.text)])
    t.same(await meaning(form, 'a b ten'), [1, ['B & C', 'b', 'rules.n'], '10']);
  t.match(grammar.remote.text, /<ruleref uri="builtin:grammar\/number"\/>.*<item xml:lang="fr">/s);
});
