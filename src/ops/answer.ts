import type { Readable } from 'node:stream';

export interface Answer {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Text, bytes and streams go as they are, with the type in `headers`. Any other object but a form goes as JSON. */
  readonly body?: string | Uint8Array | Readable | URLSearchParams | object;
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
