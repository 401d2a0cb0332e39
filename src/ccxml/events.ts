import type { Party } from '../call/links.js';
import type { DataRecord } from '../document/script/scope.js';

/** Something for a session's event processor. Its properties become those of `event$`. */
export interface CcxmlEvent extends DataRecord {
  readonly name: string;
}

/** An event, with what the session needs to know about it and a document must not be able to forge. */
export interface Letter {
  readonly event: CcxmlEvent;
  /** Properties of `event$` that are the session's objects for these parties. */
  readonly objects?: Readonly<Record<string, Party>>;
  /** The party that it is about, and moves with. */
  readonly source?: Party;
  /** The call that it concerns, where that is not its source. The session may have let go of it by then. */
  readonly about?: Party;
  /** What the source's object shows from this event on. */
  readonly changes?: DataRecord;
  /** Whether the source's object goes once this is handled. */
  readonly last?: boolean;
  /** Whether a `<send>` or a web application made it. */
  readonly sent?: boolean;
}

/** Stops a transition, and puts an error event at the front of the queue. */
export class ElementError extends Error {
  constructor(
    readonly event: string,
    reason: string,
  ) {
    super(reason);
  }
}

/** Ends the session: it has gone past a limit. */
export class Runaway extends Error {}

export function semanticError(reason: string): ElementError {
  return new ElementError('error.semantic', reason);
}

export function isEventName(name: string): boolean {
  return /^[a-z_][\w.-]{0,255}$/i.test(name);
}

/** Matches a name against a pattern in which `*` stands for anything. Both are in lower case. */
export function matchesEvent(pattern: string, name: string): boolean {
  if (!pattern.includes('*')) return pattern === name;
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop() ?? '';
  let at = name.startsWith(first) ? first.length : -1;
  for (const literal of rest) {
    const found = at < 0 ? -1 : name.indexOf(literal, at);
    at = found < 0 ? -1 : found + literal.length;
  }
  return at >= 0 && at <= name.length - last.length && name.endsWith(last);
}
