import { type Clock, sleep, within } from '../runtime/clock.js';
import { STOPPED } from '../runtime/errors.js';
import type { PromptPart } from './prompt.js';
import type { PromptQueue } from './prompt-queue.js';

/** A sound that is empty or missing must not spin. */
const SHORTEST_ROUND = 1000;

/** What a caller hears during a wait. Times are in milliseconds. */
export interface Filler {
  readonly part: PromptPart;
  /** A shorter wait gets none. */
  readonly delay: number;
  /** Once begun, it plays at least this long. */
  readonly minimum: number;
}

/** Plays what is queued, and then the filler again and again until the wait is over. Keys are kept for later. */
export async function fill(
  prompts: PromptQueue,
  wait: Promise<unknown>,
  { part, delay, minimum }: Filler,
  clock: Clock,
): Promise<void> {
  const settled = Promise.allSettled([wait]);
  await prompts.play();
  if (await within(clock, delay, settled)) return;
  const over = new AbortController();
  void Promise.all([settled, sleep(clock, minimum)]).then(() => {
    over.abort(STOPPED);
    prompts.drop();
  });
  while (!over.signal.aborted) {
    prompts.add({ parts: [part], bargeIn: true });
    await Promise.all([prompts.play({ hotword: true }), sleep(clock, SHORTEST_ROUND, over.signal)]);
  }
}
