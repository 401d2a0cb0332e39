import t from 'tap';
import { projectPath } from '../support/processes.js';
import { scenario, scenarioRig } from '../support/scenarios.js';
import { vxml } from '../support/simulated-call.js';

const LOGIN = `<form>
<field name="account" type="digits?length=2">Account?</field>
<field name="pin" type="digits?length=4"><property name="tipring.secret" value="true"/>Pin?
  <nomatch><log expr="'Not ' + application.lastresult$.utterance"/></nomatch></field>
<block>You gave <say-as interpret-as="digits"><value expr="pin"/></say-as>.<log expr="'Got ' + pin"/>
  <submit next="http://bank.invalid/" namelist="account pin"/></block>
</form>`;
const BANK = `http: { "http://bank.invalid/": '<vxml version="2.1"><form/></vxml>' }\n`;

const { runText } = scenarioRig(t, { 'login.vxml': vxml(LOGIN) });
const login = (...steps) => runText(BANK + scenario('login.vxml', ...steps));
const linesOf = ({ transcript }, kinds) =>
  transcript
    .replace(/ +\[.*/g, '')
    .split('\n')
    .filter((line) => kinds.test(line));

t.test('a secret is masked where it is entered, read back, logged, sent and expected', async (t) => {
  const result = await login('press: 12', 'press: 987#', 'press: 9876', 'hears: 9876 is wrong');
  t.same(linesOf(result, /^(press|log|request|prompt +You)/).sort(), [
    'log     Got ***',
    'log     Not ***',
    'press   ***',
    'press   ***',
    'press   12',
    'prompt  You gave ***.',
    'request GET http://bank.invalid/ account=12 pin=***',
  ]);
  t.match(result.problem, 'expected to hear "*** is wrong"');
});

t.test('steps still see the real value', async (t) => {
  const request = '{ request: "http://bank.invalid/", fields: { pin: 9876 } }';
  t.has(await login('press: 12', 'press: 9876', request, 'hears: You gave 9 8 7 6'), { ok: true });
});

t.test('a secret is masked when it is spoken, typed ahead or broken off', async (t) => {
  const cases = [
    [['press: 12', 'say: nine eight seven six', 'ended'], 'press   12', 'say     ***'],
    [['press: 129876', 'ended'], 'press   ***'],
    [['press: 12987', 'hangup'], 'press   ***'],
    [['press: 12', 'hears: Pin', '{ press: 987, bargein: true }', 'hangup'], 'press   12', 'press   ***'],
    [['press: 12', 'silence', 'hangup'], 'press   12'],
  ];
  for (const [steps, ...inputs] of cases) {
    const result = await login(...steps);
    t.ok(result.ok, result.problem);
    t.same(linesOf(result, /^(press|say)/), inputs);
    t.notMatch(result.transcript, /9 ?8 ?7|nine/);
  }
});

t.test('a built-in dialog of CCXML takes a secret too', async (t) => {
  const result = await runText(scenario(projectPath('examples/conference/conference.ccxml'), 'press: 1234#'));
  t.same([result.ok, linesOf(result, /^press/)], [true, ['press   ***']]);
});
