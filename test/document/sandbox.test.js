import t from 'tap';
import { ScriptLimitError } from '../../dist/document/script/context.js';
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { Scope } from '../../dist/document/script/scope.js';
import { VirtualClock } from '../support/virtual-clock.js';

const sandbox = new Sandbox();

async function newScope(t) {
  const context = await sandbox.createContext();
  t.teardown(() => context.close());
  return Scope.outermost(context, 'session');
}

t.test('scripts reach neither Node nor each other', async (t) => {
  const [one, other] = [await newScope(t), await newScope(t)];
  one.run('leaked = 1; Object.prototype.polluted = 1');
  t.same(
    other.evaluate('[typeof leaked, typeof ({}).polluted, typeof process, typeof require]'),
    Array(4).fill('undefined'),
  );
  t.equal(other.text('(() => {}).constructor("return typeof process")()'), 'undefined');
});

t.test('every kind of declaration lands in the scope that ran it', async (t) => {
  const outer = await newScope(t);
  outer.run('var a = "outer"');
  const inner = outer.child('inner');
  inner.run(`if (true) { var a = 1; } for (var i = 0; i < 2; i++); let { b, c: [d] } = { b: 2, c: [3] };
    const e = 4; class F {} function g() { var hidden; return ++b; } // no line end`);
  t.same(inner.evaluate('[inner.a, inner.i, g(), inner.b, d, e, typeof F, typeof hidden]'), [
    1,
    2,
    3,
    3,
    3,
    4,
    'function',
    'undefined',
  ]);
  t.same(outer.evaluate('[a, typeof g]'), ['outer', 'undefined']);
});

t.test("a caller's text stays text", async (t) => {
  const scope = await newScope(t);
  const text = '"); throw 1; //\\ \u2028 ` é😀 \0 end';
  scope.set('value', { text });
  t.same(scope.evaluate('value'), { text });
});

t.test('a faulty script is an error that names the cause', async (t) => {
  const scope = await newScope(t);
  t.throws(() => scope.assign('missing', '1'), { message: /'missing' is not defined/ });
  t.throws(() => scope.run('var = 1'), { message: /SyntaxError.*\(1:4\)/ });
  t.throws(() => scope.declare('a.b', '1'), { message: /cannot be the name/ });
  t.throws(() => scope.run('throw { toString() { throw 1 } }'), { message: /threw an exception/ });
  t.throws(() => scope.run('function f() { f(); } f()'), { message: /stack overflow/ });
  t.equal(scope.evaluate('1 + 1;'), 2);
});

for (const [what, script, message] of [
  ['an endless loop', 'for (;;);', /ran too long/],
  ['a loop that catches everything', 'for (;;) try { for (;;); } catch {} finally { continue; }', /ran too long/],
  ['a pattern that backtracks for ever', '/(a+)+$/.test("a".repeat(50) + "b")', /ran too long/],
  ['a search of a huge sparse array', 'Array(2 ** 32 - 1).indexOf(1)', /ran too long/],
  ['a sort of a huge sparse array', 'Array(2 ** 32 - 1).sort()', /ran too long/],
  ['a join of a huge sparse array', 'Array(2 ** 32 - 1).join("")', /ran too long/],
  ['a quadratic string search', '"a".repeat(1e6).indexOf("a".repeat(5e5) + "b")', /ran too long/],
  ['work on huge BigInts', 'for (;;) String(7n ** 300000n)', /ran too long/],
  ['endless copying', 'var bytes = new Uint8Array(1e7); for (;;) bytes.slice()', /ran too long/],
  ['an error whose toString loops', 'throw { toString() { for (;;); } }', /ran too long/],
  ['an error whose message loops', 'throw { __proto__: Error.prototype, get message() { for (;;); } }', /ran too long/],
  ['a toJSON that loops', 'JSON.stringify({ toJSON() { for (;;); } })', /ran too long/],
  ['a promise executor that loops', 'new Promise(() => { for (;;); })', /ran too long/],
  ['a huge allocation', 'new Uint8Array(1e9)', /out of memory/],
  ['a huge allocation that is caught', 'try { "x".repeat(1e8); } catch {}', /out of memory/],
  ['endless allocation', 'var all = []; for (;;) all.push(new Uint8Array(1e6))', /out of memory/],
  ['deeply nested data', 'var a = []; for (var i = 0; i < 3e4; i++) a = [a]; a.flat(Infinity)', /stack/],
  ['deeply nested code', 'eval("(".repeat(1e5))', /stack/],
  ['recursion through a getter', '({ get a() { return this.a; } }).a', /stack/],
  ['a huge source', ';'.repeat(2e6), /larger than 1 MB/],
]) {
  t.test(`${what} stops that script, and no other`, async (t) => {
    const bystander = await newScope(t);
    bystander.run('var kept = [1, 2]');
    const scope = await newScope(t);
    t.throws(() => scope.run(script), { message });
    t.same(bystander.evaluate('kept.concat(3)'), [1, 2, 3]);
    t.equal((await newScope(t)).evaluate('6 * 7'), 42);
  });
}

t.test('a context that has passed a limit runs nothing more', async (t) => {
  const scope = await newScope(t);
  t.throws(() => scope.run('for (;;);'), { constructor: ScriptLimitError });
  t.throws(() => scope.evaluate('1'), { constructor: ScriptLimitError });
});

t.test('memory that is gathered bit by bit runs out at 32 MB, for that context only', async (t) => {
  const [hoarder, other] = [await newScope(t), await newScope(t)];
  for (const scope of [hoarder, other]) scope.run('var all = []');
  const gather = (scope) => scope.evaluate('all.push(new Uint8Array(2 ** 20).fill(7))');
  for (let count = 0; count < 30; count++) for (const scope of [hoarder, other]) gather(scope);
  t.throws(() => [gather(hoarder), gather(hoarder), gather(hoarder)], { message: /out of memory/ });
  t.equal(other.evaluate('all.filter((bytes) => bytes[0] === 7 && bytes.at(-1) === 7).length'), 30);
});

t.test('scopes that have ended give their memory back', async (t) => {
  const session = await newScope(t);
  for (let page = 0; page < 1000; page++) session.child('document').declare('data', 'new Uint8Array(2e5)');
  t.equal(session.evaluate('1'), 1);
});

t.test('heavy scripts may run now and then, but not one after another', async (t) => {
  const clock = new VirtualClock();
  const context = await new Sandbox(clock).createContext();
  const heavy = () => context.evaluate('Array(1e6).indexOf(1)');
  for (let count = 0; count < 40; count++) {
    heavy();
    await clock.advance(10_000);
  }
  t.throws(() => Array.from({ length: 40 }, heavy), { message: /too long, together with those before it/ });
});

t.test('honest work fits within the limits', async (t) => {
  const scope = await newScope(t);
  scope.run(`var rows = Array.from({ length: 5000 }, (_, n) => ({ key: (n * 7919) % 5000, name: 'row ' + n }));
    rows = JSON.parse(JSON.stringify(rows.sort((a, b) => a.key - b.key)))`);
  t.equal(scope.evaluate('rows.at(-1).key'), 4999);
});

t.test('promise jobs never run', async (t) => {
  const scope = await newScope(t);
  scope.run('var ran = false; Promise.resolve().then(() => { ran = true; for (;;); })');
  t.equal(scope.evaluate('ran'), false);
});

t.test('each context draws its own random numbers', async (t) => {
  const draw = async () => (await newScope(t)).evaluate('Array.from({ length: 100 }, Math.random)');
  const numbers = [...(await draw()), ...(await draw())];
  t.equal(new Set(numbers.filter((number) => number >= 0 && number < 1)).size, 200);
});

t.test('a new context finds nothing of a closed one, and no way out', async (t) => {
  const closed = await sandbox.createContext();
  closed.evaluate('globalThis.secret = new Uint8Array(1e6).fill(7)');
  closed.close();
  const scope = await newScope(t);
  t.equal(scope.evaluate('new Uint8Array(1e6).includes(7)'), false);
  const names = ['secret', 'Buffer', 'console', 'fetch', 'setTimeout', 'WebAssembly', 'std', 'os'];
  t.same(scope.evaluate(`${JSON.stringify(names)}.filter((name) => name in globalThis)`), []);
});

t.test('no context is left', async (t) => t.equal(sandbox.openContexts, 0));
