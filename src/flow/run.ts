// Runs a flow, and sees to every way in which it can end.
import type { DialogContext, DialogServices } from '../call/dialog.js';
import { describePosition } from '../document/position.js';
import { type Data, type DataRecord, isRecord } from '../document/script/scope.js';
import { messageOf, STOPPED } from '../runtime/errors.js';
import type { Call, Flow } from './call.js';
import { createCall } from './create-call.js';
import { HangUp, Leaving, NoAnswer } from './endings.js';
import { placeIn, withoutMarks } from './module-files.js';
import { Session } from './session.js';
import { asFlow } from './strays.js';

export async function runFlow(
  flow: Flow,
  url: URL,
  context: DialogContext,
  services: DialogServices,
): Promise<DataRecord> {
  const { conversation, signal, log } = context;
  let stop = (_reason: unknown): void => undefined;
  const stopped = new Promise<never>((_, reject) => {
    stop = reject;
  });
  let over = false;
  const onStray = (error: unknown): void => {
    if (error instanceof HangUp) return;
    const err = located(error, session);
    if (over) log.error({ err }, err.message);
    else stop(error);
  };
  const session = new Session(url, context, services, onStray);
  const { line } = session;
  // The flow's listeners on its signal are the flow's code.
  const abort = (): void => asFlow(onStray, () => line.abort());
  void conversation.closed.then(abort);
  signal.addEventListener('abort', () => stop(STOPPED));
  let farewell: Parameters<typeof line.finish>[0];
  try {
    return valuesOf(await Promise.race([asFlow(onStray, () => converse(flow, session)), stopped]));
  } catch (error) {
    if (error instanceof HangUp || error === STOPPED || isAbortBy(line.signal, error)) return {};
    farewell = session.render(session.wording.apology, session.position, false);
    throw located(error, session);
  } finally {
    over = true;
    abort();
    await line.finish(farewell);
  }
}

async function converse(flow: Flow, session: Session): Promise<unknown> {
  const call = createCall(session);
  try {
    return await flow(call);
  } catch (error) {
    if (error instanceof NoAnswer) return toAgent('failed', call, session);
    if (error instanceof Leaving && error.scope === session) return toAgent('asked', call, session);
    throw error;
  }
}

async function toAgent(reason: 'asked' | 'failed', call: Call, session: Session): Promise<unknown> {
  const { agent } = session.settings;
  session.step(reason === 'asked' ? 'the caller asked for an agent' : 'too many failures');
  // There is no further agent to go to.
  session.configure({ agent: undefined });
  if (typeof agent === 'function') return converse(() => agent(reason), session);
  if (agent) {
    await call.say(session.wording.toAgent);
    // After a blind transfer to a busy agent, nobody would be left to say so.
    await call.transfer(agent, { type: 'consultation' });
  }
  return call.say(session.wording.giveUp);
}

/** Node's own functions wrap the reason with which their signal aborts. */
function isAbortBy({ aborted, reason }: AbortSignal, error: unknown): boolean {
  return aborted && error instanceof Error && error.cause === reason;
}

/** Only data crosses to call control. What is not an object is its `value`. */
function valuesOf(result: unknown): DataRecord {
  const data: Data = JSON.parse(JSON.stringify(result) ?? 'null');
  return isRecord(data) ? data : data === null ? {} : { value: data };
}

/** The same failure, with a message that starts with where in the flow it was. */
function located(cause: unknown, { position }: Session): Error {
  const stack = cause instanceof Error ? cause.stack : undefined;
  const error = new Error(`${describePosition(placeIn(stack) ?? position)}: ${withoutMarks(messageOf(cause))}`);
  error.stack = withoutMarks(stack ?? error.message);
  return error;
}
