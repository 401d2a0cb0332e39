import type { DataRecord } from '../document/script/scope.js';

/** Something for a session's event processor. Its properties become those of `event$`. */
export interface CcxmlEvent extends DataRecord {
  readonly name: string;
}

/** Stops a transition, and puts an error event at the front of the queue. */
export class ElementError extends Error {
  constructor(
    readonly event: string,
    reason: string,
    readonly properties: DataRecord = {},
  ) {
    super(reason);
  }
}

export function semanticError(reason: string): ElementError {
  return new ElementError('error.semantic', reason);
}

/** Matches names against a list of patterns in which `*` stands for anything, ignoring case. */
export function eventMatcher(patterns: readonly string[]): (name: string) => boolean {
  const pieces = patterns.map((pattern) => pattern.toLowerCase().split('*'));
  return (name) => pieces.some((literals) => matches(literals, name.toLowerCase()));
}

function matches([first = '', ...rest]: readonly string[], name: string): boolean {
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = name.startsWith(first) ? first.length : -1;
  for (const literal of rest) {
    const found = at < 0 ? -1 : name.indexOf(literal, at);
    at = found < 0 ? -1 : found + literal.length;
  }
  return at >= 0 && at <= name.length - last.length && name.endsWith(last);
}
