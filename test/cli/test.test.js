import t from 'tap';
import { tipring } from '../support/processes.js';
import { scenario } from '../support/scenarios.js';
import { vxml } from '../support/simulated-call.js';

const cwd = t.testdir({
  'app.vxml': vxml('<form><block>Hello.</block></form>'),
  'good.test.yaml': `name: "greets # skip"\n${scenario('app.vxml', 'hears: hello', 'ended')}`,
  'wrong.test.yaml': scenario('app.vxml', 'hears: goodbye'),
});

t.test('scenarios that pass exit with 0', async (t) => {
  const child = tipring(t, ['test', 'good.test.yaml'], { cwd });
  t.equal(await child.exited, 0);
  t.equal(child.stdout, 'TAP version 14\nok 1 - good.test.yaml: greets \\# skip\n1..1\n# 1 passed, 0 failed\n');
});

t.test('a failure in a folder is explained in TAP, and exits with 1', async (t) => {
  const child = tipring(t, ['test', '.'], { cwd });
  t.equal(await child.exited, 1);
  t.same(child.stdout.split('\n').slice(2), [
    'not ok 2 - wrong.test.yaml',
    '  ---',
    `  problem: 'wrong.test.yaml:3:5: expected to hear "goodbye", but the call is over: the application hung up'`,
    '  document: app.vxml:2',
    '  transcript: |',
    '    call    answered',
    '    prompt  Hello.  [app.vxml:2]',
    '    call    the application hung up',
    '    note    the scenario failed here',
    '  ...',
    '1..2',
    '# 1 passed, 1 failed',
    '',
  ]);
});
