// The log's two forms, and what it does when nobody reads it.
import { once } from 'node:events';
import { PassThrough, Writable } from 'node:stream';
import t from 'tap';
import { createLog } from '../../dist/runtime/log.js';

function onTerminal(t, environment, write) {
  t.intercept(process, 'env', { value: environment });
  let text = '';
  write(createLog('info', { isTTY: true, write: (line) => (text += line) }).child({ call: 'abc' }));
  return text.replace(/^\S+ (?=\S)/gm, '');
}

t.test('a terminal gets plain lines, in which <log> output cannot pass for ours', async (t) => {
  const text = onTerminal(t, { NO_COLOR: '1' }, (log) => {
    log.warn('slow');
    log.info({ source: 'log', label: 'step' }, 'one');
    log.info('log: two');
  });
  t.equal(text, 'warn  [abc] slow\nlog   [abc] step: one\ninfo  [abc] log: two\n');
});

t.test('each level has its colour', async (t) => {
  const text = onTerminal(t, {}, (log) => ['info', 'warn', 'error'].map((level) => log[level]('x')));
  t.same(
    text.split('\n', 3).map((line) => line.slice(0, 10)),
    ['\x1b[32minfo ', '\x1b[33mwarn ', '\x1b[31merror'],
  );
});

t.test("a caller's text cannot start a line or steer the terminal, even in a stack", async (t) => {
  const hostile = 'a\x1b[2J\r\u202e\x9b\n12:00:00.000 error forged';
  const text = onTerminal(t, { NO_COLOR: '1' }, (log) =>
    log.child({ call: hostile }).error({ err: new Error(hostile) }, hostile),
  );
  t.notMatch(text.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
  const [, ...rest] = text.trimEnd().split('\n');
  t.ok(rest.length > 2 && rest.every((line) => line.startsWith('    | ')));
});

t.test('a stream that nobody reads holds a bounded backlog, and is told what it missed', async (t) => {
  const stream = new PassThrough();
  const log = createLog('info', stream);
  for (let count = 0; count < 1000; count++) log.info('x'.repeat(10_000));
  t.ok(stream.writableLength < 4.1 * 1024 * 1024);
  let text = '';
  stream.on('data', (chunk) => (text += chunk));
  while (!text.endsWith('read"}\n')) await once(stream, 'data');
  const lines = text.trimEnd().split('\n');
  t.match(JSON.parse(lines.at(-1)), { level: 'warn', msg: `${1001 - lines.length} log entries were dropped` });
});

t.test('a stream that fails harms nobody, and a timeline still gets what is below the level', async (t) => {
  const stream = new Writable({ write: (_line, _encoding, done) => done(new Error('EPIPE')) });
  const notes = [];
  const log = Object.assign(createLog('error', stream), { note: ({ kind }, call) => notes.push(`${kind} ${call}`) });
  log.child({ call: 'a' }).error('first');
  await new Promise((resolve) => stream.on('close', resolve));
  log.error({ call: 'b' }, 'second');
  log.info({ source: 'log', call: 'c' }, 'third');
  t.same(notes, ['problem a', 'problem b', 'log c']);
});
