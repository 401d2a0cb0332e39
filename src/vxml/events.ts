import { SpeechError } from '../call/input.js';
import { PromptError } from '../call/prompt.js';
import type { Element } from '../document/element.js';
import { DocumentError, describePosition, type Position } from '../document/position.js';
import { FetchError } from '../document/resource.js';
import { ScriptError, ScriptLimitError } from '../document/script/context.js';
import type { Context } from './context.js';

const HANGUP = 'connection.disconnect.hangup';

/** A VoiceXML event on its way to a catch. */
export class ThrownEvent extends Error {
  constructor(
    readonly event: string,
    readonly position: Position,
    readonly detail?: string,
  ) {
    // These steer every call, and where we threw one is of no interest.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(`${describePosition(position)}: ${event}${detail === undefined ? '' : `: ${detail}`}`);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** One whose `_message` is the session's `thrown.message`. Its detail is only for the log. */
export class ScriptedEvent extends ThrownEvent {}

/** A fault that ends the dialog, and that no catch can handle. */
export class FatalError extends DocumentError {}

/** A fault in what a document names as its root, which the standard counts as semantic. */
export class RootError extends DocumentError {}

/** From now on the dialog may do anything but listen (§1.5.4). */
export function hangup({ position }: Element, { session }: Context): ThrownEvent {
  session.hungUp = true;
  return new ThrownEvent(HANGUP, position, session.hangupReason());
}

export function unsupported(element: Element): ThrownEvent {
  return new ThrownEvent(
    `error.unsupported.${element.name}`,
    element.position,
    `<${element.name}> is not supported here`,
  );
}

/** The event that a failure at this element raises. Any other failure comes back as it is. */
export function eventFor(error: unknown, { position }: Element): unknown {
  if (error instanceof ScriptLimitError) return new FatalError(position, error.message);
  if (error instanceof ScriptError || error instanceof RootError)
    return new ThrownEvent('error.semantic', position, error.message);
  const refusal = error instanceof PromptError ? error.refusal : error;
  if (refusal instanceof SpeechError)
    return new ThrownEvent(
      refusal.ofLanguage ? 'error.unsupported.language' : 'error.badfetch',
      position,
      refusal.message,
    );
  if (error instanceof PromptError) return new ThrownEvent('error.noresource', position, error.message);
  if (!(error instanceof DocumentError) || error instanceof FatalError) return error;
  const status = error instanceof FetchError && error.status ? `.http.${error.status}` : '';
  return new ThrownEvent(`error.badfetch${status}`, position, error.message);
}

/** Runs `work`, and blames any failure on the element. */
export function at<T>(element: Element, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw eventFor(error, element);
  }
}
