import t from 'tap';
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { Scope } from '../../dist/document/script/scope.js';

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
  ['a pattern that backtracks for ever', '/(a+)+$/.test("a".repeat(50) + "b")', /ran too long/],
  ['a huge allocation', 'new Uint8Array(1e9)', /out of memory/],
  ['endless allocation', 'var all = []; for (;;) all.push(new Uint8Array(1e6))', /out of memory/],
  ['deep nesting', 'var a = []; for (var i = 0; i < 3e4; i++) a = [a]; JSON.stringify(a)', /stack/],
]) {
  t.test(`${what} stops that script, and no other`, async (t) => {
    const bystander = await newScope(t);
    bystander.run('var kept = [1, 2]');
    const context = await sandbox.createContext();
    t.throws(() => Scope.outermost(context, 'session').run(script), { message });
    context.close();
    t.same(bystander.evaluate('kept.concat(3)'), [1, 2, 3]);
    t.equal((await newScope(t)).evaluate('6 * 7'), 42);
  });
}

t.test('no context is left', async (t) => t.equal(sandbox.openContexts, 0));
