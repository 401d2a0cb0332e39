// A gateway that runs an imported file, on the network in memory.
import t from 'tap';
import { ccxml } from '../../support/ccxml.js';
import { gatewayRig } from '../../support/gateway-rig.js';
import { vxml } from '../../support/simulated-call.js';
import { speechRig, uriOf } from '../../support/speech-rig.js';
import { app, entry, imported, node } from './support.js';

const WAIT = '<field name="x" type="digits"/>';
const dialog = (name) => vxml(`<form><block><log>${name}</log></block>${WAIT}</form>`);
const COUNTER = ccxml(`<var name="calls" expr="0"/><eventprocessor><transition event="connection.alerting">
  <log expr="'call ' + ++calls"/><accept/></transition></eventprocessor>`);

async function routesOf(t, mappings, numbers) {
  const names = ['exact', 'one', 'run', 'rest', 'sorry'];
  const cff = [
    ...[...names, 'gone'].map((name) => app(name, `${name}.vxml`)),
    entry('AppName=java', 'AppClass=net.example.Freight'),
    entry('CCXService=together', 'InitialURI=counter.ccxml'),
    entry('CCXService=apart', 'InitialURI=counter.ccxml', 'SingleCall=yes'),
    node(...mappings),
  ];
  const rig = await gatewayRig(t, {
    ...Object.fromEntries(names.map((name) => [`${name}.vxml`, dialog(name)])),
    'counter.ccxml': COUNTER,
    'tipring.yaml': imported(cff.join('')).yaml,
  });
  const reached = [];
  for (const number of numbers) {
    const { status } = await (await rig.phone()).dial(number);
    await rig.clock.advance(100);
    reached.push(status === 200 ? rig.written().at(-1) : status);
  }
  return reached;
}
const map = (...pairs) => pairs.map((pair) => `NumToApp=${pair}`);

t.test('an exact number wins, then a wildcard, then *, and the default stands in for a broken one', async (t) => {
  const mappings = [...map('*,rest', '070?,one', '0700,exact', '8*,run', '9,gone'), 'NodeDefAppName=sorry'];
  const reached = await routesOf(t, mappings, ['0700', '0701', '07011', '700', '8', '8123', '9']);
  t.same(reached, ['exact', 'one', 'rest', 'rest', 'run', 'run', 'sorry']);
});

t.test("the default application takes unmapped numbers, and a Java application's", async (t) => {
  t.same(await routesOf(t, [...map('1,java'), 'NodeDefAppName=sorry'], ['1', '2']), ['sorry', 'sorry']);
});

t.test('a service has one session for all calls, unless it is SingleCall', async (t) => {
  const reached = await routesOf(t, map('1,together', '2,apart'), '11223');
  t.same(reached, ['call 1', 'call 2', 'call 1', 'call 1', 404]);
});

t.test('the primary speech server speaks, and the backup once it is dead', async (t) => {
  const servers = ['A', 'B'].map((name) => `InitSessionString=URI=${uriOf(name, 1)}/speechsynthesizer`);
  const cff = [
    app('hello', 'app.vxml'),
    entry('TTSService=voice', ...servers, 'TTSType=British'),
    node('NodeDefLocale=en_GB', 'NumToApp=*,hello', 'TTSService=voice', 'TTSDefinition=en_GB,British'),
  ];
  const files = { 'tipring.yaml': imported(cff.join('')).yaml };
  const rig = await speechRig(t, vxml('<form><block>Hello</block></form>'), { files });
  const heard = async () => {
    const phone = await rig.caller();
    await phone.untilHungUpOn();
    return phone.heard;
  };
  t.same(await heard(), ['A: Hello']);
  rig.A.kill();
  t.same(await heard(), ['B: Hello']);
});
