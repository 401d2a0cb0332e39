export interface Answer {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Goes as a form, or else as JSON. */
  readonly body?: URLSearchParams | object;
}

/** A request that is not served. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers?: Answer['headers'],
  ) {
    super(message);
  }
}
