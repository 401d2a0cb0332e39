// The exceptions that unwind a flow.

/** The caller has hung up, or has been transferred. A flow need not catch it. */
export class HangUp extends Error {
  override readonly name = 'HangUp';

  constructor() {
    super('the caller has gone');
  }
}

/** A question has failed too often. Unless the flow catches this, the caller goes to the agent, or is told goodbye. */
export class NoAnswer extends Error {
  override readonly name = 'NoAnswer';

  /** `reason` is the last failure. `unavailable` means that only speech could answer, and there is no recognizer. */
  constructor(readonly reason: 'noinput' | 'nomatch' | 'invalid' | 'denied' | 'unavailable') {
    super(`the question got no answer: ${reason}`);
  }
}

/** A command is leaving its scope. */
export class Leaving extends Error {
  constructor(
    readonly scope: object,
    readonly command: string,
  ) {
    super(`the caller chose "${command}"`);
  }
}
