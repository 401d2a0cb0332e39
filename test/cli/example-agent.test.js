// Scenarios and `tipring call` against the example agent. They take real time, as the agent does.
import t from 'tap';
import { node, projectPath, tipring } from '../support/processes.js';
import { scenario, scenarioRig } from '../support/scenarios.js';

const agent = node(t, [projectPath('examples/agent/agent.js'), '0']);
const [url] = await agent.printed(/ws:\S+/);
t.jobs = 4;

async function assertPasses(t, ...steps) {
  const text = `${scenario(projectPath('examples/agent/agent.ccxml'), ...steps)}parameters: { agent: "${url}" }`;
  const { ok, ...details } = await scenarioRig(t, {}).runText(text);
  t.ok(ok, 'the scenario passes', details);
  return details.transcript;
}

t.test('the agent repeats what is said', (t) =>
  assertPasses(t, 'hears: mark greeting', 'say: hello', 'hears: mark repeated'),
);

t.test('a key cuts the greeting short, and hands over to the menu', async (t) => {
  const transcript = await assertPasses(t, 'wait: 300ms', '{ press: 0, bargein: true }', 'hears: opening hours');
  t.notMatch(transcript, /greeting/);
});

t.test('tipring call shows the marks and the end', async (t) => {
  const call = tipring(t, ['call', url]);
  call.process.stdin.end('press #\n');
  t.equal(await call.exited, 0);
  t.match(
    call.stdout,
    /\(mark greeting\)\nYour turn.*\npress +#\nprompt +\(mark goodbye\)\ncall +the application hung up/,
  );
});
