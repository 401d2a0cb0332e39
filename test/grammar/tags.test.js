import t from 'tap';
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { abnf, compile, problem, sandbox, site, xml } from './support.js';

const format = (name) => `language en; ${name ? `tag-format <${name}>;` : ''}`;
const SCRIPT = format('semantics/1.0');
const LITERALS = format('semantics/1.0-literals');
const run = async (rules, input, header = SCRIPT) => (await compile(abnf(rules, header))).interpret(input);

t.test('without tags a rule is its text, or the last rule that it refers to', async (t) => {
  t.equal(await run('$main = to Boston;', 'to boston'), 'to Boston');
  t.equal(await run('$main = $a $b please; $a = x {out = 1}; $b = y {out = 1 + 1};', 'x y please'), 2);
  t.same(await run('$main = $a {}; $a = x;', 'x'), {});
});

t.test('tags see out, rules and meta as they stand at that point', async (t) => {
  const rules = `
    $main = {!{ var all = []; out.before = typeof rules.n }!} ($n {all.push(rules.latest())})<1-> [$no]
      {!{ Object.assign(out, { all, last: rules.n, said: meta.n.text, latest: meta.latest().text,
        text: meta.current().text, no: typeof rules.no }) // comment }!};
    $n = one {out = 1} | two {let half = 1; out = half * 2}; $no = no;`;
  t.strictSame(await run(rules, 'one two'), {
    before: 'undefined',
    all: [1, 2],
    last: 2,
    said: 'two',
    latest: 'two',
    text: 'one two',
    no: 'undefined',
  });
});

t.test('global tags serve their own grammar, and rules cannot change them', async (t) => {
  const { load } = site({
    g: xml(
      `<tag>var k = 2; function scale(n) { return n * k; }</tag>
       <rule id="main"><ruleref uri="other#n"/><tag>out = scale(rules.n)</tag></rule>`,
      'xml:lang="en" tag-format="semantics/1.0"',
    ),
    other: abnf('public $n = x {out = typeof scale === "undefined" ? k : 0}; $main = y;', `${SCRIPT} {var k = 21};`),
  });
  t.equal(await (await load('g')).interpret('x'), 42);
  t.match(
    await problem(run('$main = x {k = 2};', 'x', `${SCRIPT} {var k = 1};`)),
    /^g:3:11: a tag failed: .*read-only/,
  );
});

t.test("a rule's variables are its own", async (t) => {
  t.equal(await run('$main = {var v = 1} $a {out = v + rules.a}; $a = x {out = typeof v};', 'x'), '1undefined');
  t.match(await problem(run('$main = x {city = 1};', 'x')), /^g:3:11: a tag failed: .*city.* not defined/);
});

t.test('literal tags are strings, and script can use them', async (t) => {
  t.equal(await run('$main = a {1} b { out = 2 };', 'a b', LITERALS), 'out = 2');
  const { load } = site({
    g: abnf('$main = $<city> {out.to = rules.latest()};', SCRIPT),
    city: abnf('$main = boston {BOS "1"};', LITERALS),
  });
  t.same(await (await load('g')).interpret('boston'), { to: 'BOS "1"' });
});

t.test('the forms of the drafts work where no format or a draft is named', async (t) => {
  const rules =
    '$main = $a [$b] {$.a = $a; $.b = typeof $b; $.last = $$; out.text = $a$.text}; $a = x {$ = 5}; $b = y;';
  for (const header of [format(), format('semantics/1.0.2006')])
    t.same(await run(rules, 'x', header), { a: 5, b: 'undefined', last: 5, text: 'x' });
  t.match(await problem(run(rules, 'x')), /\$.* not defined/);
  t.equal(await run('$main = x {$ = 1} {out += 1} {$ *= 3};', 'x', format()), 6);
  t.equal(await run('$main = yes {Y} | no {"N"};', 'no', format()), 'N');
});

t.test("a vendor's tags are not run", async (t) => {
  t.equal(await run('$main = x {SWI_meaning = "y"};', 'x', format('swi-semantics/1.0')), 'x');
});

t.test('a faulty tag is an error with its place, and leaves no context open', async (t) => {
  t.match(await problem(compile(abnf('$main = x |\n y {out = (};', SCRIPT))), /^g:4:4: the tag is not valid script/);
  t.match(await problem(run('$main = x {!{ }); out = (function () { }!};', 'x', format())), /^g:3:11: .*not valid/);
  t.match(await problem(run('$main = x {out = process.pid};', 'x')), /^g:3:11: a tag failed: .*process/);
  t.match(await problem(run('$main = x {for (;;);};', 'x')), /^g:3:1: .*ran too long/);
  t.match(await problem(run('$main = x {out.self = out};', 'x')), /^g:3:1: .*circular/);
  t.match(await problem(run('$main = x;', 'y')), /does not match/);
  t.equal(sandbox.openContexts, 0);
});

t.test('tags that only assign a constant need no sandbox', async (t) => {
  const contexts = t.capture(Sandbox.prototype, 'createContext', Sandbox.prototype.createContext);
  t.equal(await run("$main = $a; $a = x {out = 'X';};", 'x'), 'X');
  t.equal(contexts().length, 0);
  t.equal(await run("$main = x {out = 'X' + 'Y';};", 'x'), 'XY');
  t.equal(contexts().length, 1);
});
