import { pathToFileURL } from 'node:url';
import t from 'tap';
import { readAction } from '../../dist/testing/script-line.js';
import { talk } from '../../dist/testing/simulation/talk.js';
import { describeEntry } from '../../dist/testing/transcript.js';
import { folderOf } from '../support/groups.js';
import { projectPath } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';

const folder = folderOf({
  'loop.vxml': vxml('<form id="a"><block><goto next="#a"/></block></form>'),
  'idle.ccxml': `<ccxml version="1.0"><eventprocessor>
    <transition event="connection.alerting"><accept/></transition></eventprocessor></ccxml>`,
  'message.vxml': vxml(`<form><record name="message">Speak.</record>
    <block><if cond="message$.duration > 500">Kept.</if></block></form>`),
});

/** Whether the call succeeded, and what the terminal showed. */
async function call(path, ...lines) {
  const shown = [];
  const ok = await talk(pathToFileURL(path), undefined, {
    show: (entry) => shown.push(describeEntry(entry)),
    ask: async (party) => {
      shown.push(`${party}?`);
      return readAction(lines.shift() ?? '');
    },
    ended: () => shown.push('ended'),
  });
  return [ok, shown.join('\n')];
}

t.test('the terminal speaks for whomever the application calls', async (t) => {
  const [ok, shown] = await call(projectPath('examples/screening/screening.ccxml'), 'press 1');
  t.ok(ok);
  t.match(shown, /Call from 5 5 5 0 1 0 0.*\nsip:owner@127.0.0.1:5071\?\npress +\(sip:owner\S+\) 1\ncall +answered\n/);
});

t.test('what is said is recorded', async (t) => {
  t.match(await call(`${folder}/message.vxml`, 'say hello there'), [true, /say +hello there\nprompt +Kept\./]);
});

t.test('an application that never listens comes to an end', async (t) => {
  t.match(await call(`${folder}/loop.vxml`), [true, /loop.vxml:2:\d+: .* without waiting.*\nended$/s]);
  t.match(await call(`${folder}/idle.ccxml`), [true, /has not listened for 10 minutes.*\nended$/s]);
});

t.test('a document that cannot be loaded fails the call', async (t) => {
  t.match(await call(`${folder}/none.vxml`), [false, /none.vxml: there is no such file/]);
});
