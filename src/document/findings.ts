import type { Log } from '../runtime/log.js';
import { DocumentError, type Position } from './position.js';

/** Of each kind. A document stays cached with its warnings. */
const MAX_FINDINGS = 500;
const MAX_LOGGED = 5;

type Place = { readonly position: Position };
/** A function is called only if the finding is kept, for words that take work to find. */
export type Problem = string | (() => string);

/** What is wrong with a document, gathered so that one fault does not hide the next. */
export class Findings {
  readonly errors: DocumentError[] = [];
  readonly warnings: DocumentError[] = [];

  error(place: Place, problem: Problem): void {
    add(this.errors, place, problem);
  }

  warn(place: Place, problem: Problem): void {
    add(this.warnings, place, problem);
  }

  /** Runs `work`, and notes the `DocumentError` that stops it. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      this.error(error, error.problem);
      return undefined;
    }
  }

  /** Throws the error that stands first in the document, if there is one. */
  throwFirst(): void {
    const [first] = this.errors.toSorted(byPosition);
    if (first) throw first;
  }
}

function add(found: DocumentError[], { position }: Place, problem: Problem): void {
  if (found.length < MAX_FINDINGS)
    found.push(new DocumentError(position, typeof problem === 'string' ? problem : problem()));
}

export function byPosition({ position: a }: Place, { position: b }: Place): number {
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}

export function logWarnings(warnings: readonly DocumentError[], log: Log): void {
  for (const { message } of warnings.slice(0, MAX_LOGGED)) log.warn({ source: 'check' }, message);
  if (warnings.length > MAX_LOGGED)
    log.warn({ source: 'check' }, `"tipring check" lists ${warnings.length - MAX_LOGGED} more`);
}
