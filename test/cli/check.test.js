import t from 'tap';
import { sines, wav } from '../support/audio.js';
import { tipring } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const cwd = t.testdir({
  'good.yaml': 'application: good.vxml',
  'warned.YML': 'trunks:\n  pbx: {allow: 192.0.2.1}',
  'mistyped.yaml': 'aplication: good.vxml\nsip: {prot: 1}',
  'astray.yaml': 'application: bad.vxml',
  'good.vxml': vxml('<form/>'),
  'bad.vxml': vxml('<form><block><goto/></block></form>'),
  app: {
    'compose.yaml': 'services: {}',
    'main.test.yaml': 'dial: menus/a.vxml',
    node_modules: { 'other.vxml': '<' },
    menus: { 'a.vxml': vxml('<script src="../lib.js"/>'), 'b.vxml': vxml('<script src="../lib.js"/>') },
    'lib.js': '(',
  },
  empty: {},
  'good.wav': wav(sines([440], 100)),
  'cut.wav': wav(sines([440], 100)).subarray(0, 100),
});

async function check(t, ...files) {
  const child = tipring(t, ['check', ...files], { cwd });
  return [await child.exited, ...child.stdout.split('\n').slice(0, -1)];
}

t.test('good files print nothing, and a warning is no failure', async (t) => {
  const result = await check(t, 'good.yaml', 'good.vxml', 'good.wav', 'warned.YML');
  t.match(result, [0, /^warned\.YML:2:3: warning: /]);
  t.equal(result.length, 2);
});

t.test('each fault is a line with its place, and the exit is 1', async (t) => {
  const result = await check(t, 'mistyped.yaml', 'none.vxml', 'empty', 'astray.yaml', 'cut.wav', 'app');
  t.match(result, [
    1,
    /^mistyped\.yaml:1:1: .*did you mean "application"/,
    /^mistyped\.yaml:2:7: .*did you mean "port"/,
    /^none\.vxml: there is no such file/,
    /^empty: this folder holds nothing to check/,
    /^app\/main\.test\.yaml:1:1: add "steps:"/,
    /^bad\.vxml:2:14: <goto> needs one of/,
    /^cut\.wav: the file is truncated/,
    /^app\/lib\.js:1:2: SyntaxError/,
  ]);
  t.equal(result.length, 9);
});

t.test('only --fetch allows the network', async (t) => {
  const { origin, requests } = await webServer(t, { '/app': vxml('<form/>') });
  const remote = `${t.testdir({ 'remote.yaml': `application: ${origin}/app` })}/remote.yaml`;
  t.match(await check(t, remote, `${origin}/other`), [1, /other: it is on the network/]);
  t.same(requests, []);
  t.same(await check(t, '--fetch', remote), [0]);
  t.match(requests, [{ url: '/app' }]);
});
