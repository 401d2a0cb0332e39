// One turn of listening, which a # that is pressed out of habit does not spoil.
import type { Input, InputRequest } from '../call/input.js';
import type { Prompt } from '../call/prompt.js';
import type { Session } from './session.js';

/** For this many milliseconds, a # may belong to the answer before. */
const HABIT = 2000;

/**
 * Plays what has been said, and then the question. A # after "press 1" would cut off the reply to that key, and be
 * taken for "repeat", so then all of it is played again. Gives nothing if the flow has ended.
 */
export function hear(
  question: Prompt,
  request: InputRequest,
  isRepeat: (input: Input) => boolean,
  session: Session,
): Promise<Input | undefined> {
  const { line, context, expectsPound } = session;
  const { conversation, clock } = context;
  const mark = { kind: 'mark', name: 'question' } as const;
  line.queue(expectsPound && question.parts.length > 0 ? { ...question, parts: [mark, ...question.parts] } : question);
  return line.use(async (queued) => {
    const listen = async () => (line.signal.aborted ? undefined : conversation.listen(request, line.signal));
    const since = clock.now();
    const input = await listen();
    if (!expectsPound || !input || input.mark || !isRepeat(input) || clock.now() - since >= HABIT) return input;
    for (const prompt of queued) conversation.queue(prompt);
    return listen();
  });
}
