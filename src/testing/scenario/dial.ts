import { PromptRenderer } from '../../call/prompt-renderer.js';
import { SystemFetcher } from '../../document/fetcher.js';
import { systemClock } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import { Secrets } from '../../runtime/secrets.js';
import { headerLines } from '../../sip/message/headers.js';
import { DialError } from '../../sip/trunk/destination.js';
import { EmbeddedVoice } from '../../speech/embedded/voice.js';
import { withLiveCall } from '../live-call.js';
import { Transcript } from '../transcript.js';
import { LiveSteps, worksLive } from './live-steps.js';
import type { Scenario } from './scenario.js';
import type { Step } from './steps.js';
import { StepFailure, type Verdict } from './verdict.js';

/** Runs a scenario on a real call. One that asks for more than a caller can check fails before it is dialled. */
export async function dial(scenario: Scenario, address: string): Promise<Verdict> {
  const unchecked = scenario.simulated[0] ?? scenario.steps.find((step) => !worksLive(step))?.source;
  if (unchecked) return { entries: [], problem: unchecked.locate('this cannot be done or checked over SIP') };
  const [voice, fetcher, transcript] = [new EmbeddedVoice(), new SystemFetcher(systemClock), new Transcript()];
  const steps = new LiveSteps({ voice, transcript, renderer: new PromptRenderer(fetcher, voice) });
  const onAudio = (samples: Int16Array): void => steps.hear(samples);
  const options = {
    keyMethod: 'rfc4733',
    callerId: scenario.from,
    headers: headerLines(scenario.headers),
    onAudio,
  } as const;
  let { source } = scenario;
  transcript.keep(inputsOf(scenario.steps));
  try {
    await withLiveCall(address, options, async (caller) => {
      for (const step of scenario.steps) {
        source = step.source;
        await steps.perform(step, caller);
      }
    });
    return { entries: transcript.take() };
  } catch (error) {
    if (!(error instanceof StepFailure || error instanceof UserError || error instanceof DialError)) throw error;
    return { entries: transcript.take(), problem: source.locate(transcript.mask(error.message)) };
  } finally {
    await Promise.all([voice.close(), fetcher.close()]);
  }
}

/** Any of them may be a secret that a prompt reads back. */
function inputsOf(steps: readonly Step[]): Secrets {
  const secrets = new Secrets();
  for (const step of steps) {
    if (step.type === 'press') for (const entry of step.keys.join('').split(/[#*]/)) secrets.add(entry);
    if (step.type === 'say') secrets.add(step.readings[0]?.words ?? '');
  }
  return secrets;
}
