import type { Run } from '../simulation/run.js';
import type { Simulator } from '../simulation/simulator.js';
import { CALLER } from '../transcript.js';
import type { Scenario } from './scenario.js';
import { SimulatedSteps } from './simulated-steps.js';
import type { Value } from './value.js';
import { StepFailure, type Verdict } from './verdict.js';

interface Failed {
  readonly source: Value;
  readonly failure: StepFailure;
}

/** Runs a scenario on the virtual clock. */
export async function simulate(scenario: Scenario, url: URL, simulator: Simulator): Promise<Verdict> {
  const run = await simulator.begin(scenario.stubs);
  const failedStep = await performSteps(scenario, url, run).finally(() => run.finish());
  const failed = failedStep ?? unexpectedError(scenario, run);
  return {
    entries: run.transcript.take(),
    problem: failed?.source.locate(run.transcript.mask(failed.failure.message)),
    position: failed?.failure.position,
  };
}

async function performSteps(scenario: Scenario, url: URL, run: Run): Promise<Failed | undefined> {
  const { to, shared, start } = scenario;
  const headers = Object.fromEntries(scenario.headers.map(([name, value]) => [name.toLowerCase(), value]));
  const dial = (name: string, from?: string): void => void run.dial(name, { url, shared }, { from, to, headers });
  if (start) run.start(url, start);
  else dial(CALLER, scenario.from);
  const steps = new SimulatedSteps(run, dial);
  for (const step of scenario.steps) {
    try {
      await steps.perform(step);
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      run.transcript.add({ kind: 'note', text: 'the scenario failed here' });
      return { source: step.source, failure };
    }
  }
  // What the last step set off is part of the scenario, and may yet go wrong.
  await run.until(() => false, 0);
  return undefined;
}

function unexpectedError({ source }: Scenario, { logged }: Run): Failed | undefined {
  const error = logged.find(({ kind }) => kind === 'error');
  return error && { source, failure: new StepFailure(`no "logs" step expects this error: ${error.text}`) };
}
