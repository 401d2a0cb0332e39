export interface Answer {
  readonly status: number;
  /** Goes as a form, or else as JSON. */
  readonly body?: URLSearchParams | object;
}

/** A request that is not served. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
