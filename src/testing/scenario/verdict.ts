import type { Position } from '../../document/position.js';
import type { Entry } from '../transcript.js';

/** A step that did not hold. Its message never has what a party pressed or said. */
export class StepFailure extends Error {
  constructor(
    problem: string,
    /** Where the application had got to. */
    readonly position?: Position,
  ) {
    super(problem);
  }
}

/** How a scenario went. Secrets are masked in all of it. */
export interface Verdict {
  readonly entries: readonly Entry[];
  /** It starts with the scenario's file and line. */
  readonly problem?: string;
  readonly position?: Position;
}
