import t from 'tap';
import { startGateway } from 'tipring';
import { ScenarioRunner } from 'tipring/testing';
import { folderOf } from '../support/groups.js';
import { scenario, scenarioRig } from '../support/scenarios.js';
import { vxml } from '../support/simulated-call.js';

const ECHO =
  '<form><field name="pin" type="digits?length=3">Go on.</field><block>Got <value expr="pin"/>.</block></form>';
const application = `${folderOf({ 'echo.vxml': vxml(ECHO) })}/echo.vxml`;

t.test('over SIP', async (t) => {
  t.jobs = 3;
  const gateway = await startGateway({ application, sipPort: 0, logLevel: 'silent' });
  const address = `sip:app@127.0.0.1:${gateway.sipAddress.port}`;
  t.teardown(() => gateway.close());

  const press = '{ press: 987, bargein: true }';

  t.test('a scenario for a document runs against a gateway, and shows no input', async (t) => {
    const { runText } = scenarioRig(t, {}, { dial: address });
    const { ok, problem, transcript } = await runText(
      scenario('elsewhere.vxml', 'hears: Go on.', press, 'hears: Got 987.', 'ended'),
    );
    t.ok(ok, problem);
    t.equal(transcript, 'prompt  "Go on."\npress   ***\nprompt  "Got ***."');
  });

  t.test('words that the gateway does not say fail', async (t) => {
    const { runText } = scenarioRig(t, {});
    const { problem } = await runText(scenario(address, 'hears: Go on.', press, 'hears: Got 123.'));
    t.match(problem, /^my.test.yaml:5:5: expected to hear "Got 123."/);
  });

  t.test('what a caller cannot check, or an address that is none, is refused before any call', async (t) => {
    const { runText } = scenarioRig(t, {});
    t.has(await runText(scenario(address, 'answered', 'logs: anything')), {
      problem: 'my.test.yaml:4:5: this cannot be done or checked over SIP',
    });
    t.throws(() => new ScenarioRunner({ dial: 'app.vxml' }), /is not a SIP address/);
  });
});
