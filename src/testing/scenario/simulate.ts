import type { Position } from '../../document/position.js';
import type { Run } from '../simulation/run.js';
import type { Simulator } from '../simulation/simulator.js';
import { CALLER } from '../transcript.js';
import type { Scenario } from './scenario.js';
import { SimulatedSteps } from './simulated-steps.js';
import type { Value } from './value.js';
import { StepFailure, type Verdict } from './verdict.js';

interface Failed {
  readonly source: Value;
  readonly problem: string;
  readonly position?: Position;
}

/** Runs a scenario on the virtual clock. */
export async function simulate(scenario: Scenario, url: URL, simulator: Simulator): Promise<Verdict> {
  const run = await simulator.begin(scenario.stubs);
  const failed = await performSteps(scenario, url, run).finally(() => run.finish());
  const error = unexpectedError(run);
  const problem = failed?.problem ?? (error && `no "logs" step expects this error: ${error}`);
  return {
    entries: run.transcript.take(),
    problem: problem && (failed ?? scenario).source.locate(run.transcript.mask(problem)),
    position: failed?.position,
  };
}

async function performSteps(scenario: Scenario, url: URL, run: Run): Promise<Failed | undefined> {
  const { to, shared, parameters, start } = scenario;
  const headers = Object.fromEntries(scenario.headers.map(([name, value]) => [name.toLowerCase(), value]));
  const dial = (name: string, from?: string): void =>
    void run.dial(name, { url, shared, parameters }, { from, to, headers });
  if (start) run.start(url, start);
  else dial(CALLER, scenario.from);
  const steps = new SimulatedSteps(run, dial);
  for (const step of scenario.steps) {
    try {
      await steps.perform(step);
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      run.transcript.add({ kind: 'note', text: 'the scenario failed here' });
      const cause = unexpectedError(run);
      const problem = cause ? `${failure.message}, after this error: ${cause}` : failure.message;
      return { source: step.source, problem, position: failure.position };
    }
  }
  // What the last step set off is part of the scenario, and may yet go wrong.
  await run.settle();
  return undefined;
}

/** The first error that no `logs` step has taken. */
function unexpectedError({ logged }: Run): string | undefined {
  return logged.find(({ kind }) => kind === 'error')?.text;
}
