import { createHash } from 'node:crypto';
import { DocumentError } from './position.js';

/** What a URL gave. */
export interface Resource {
  /** After any redirect. */
  readonly url: URL;
  readonly bytes: Buffer;
  /** Equal for equal bytes. */
  readonly digest: string;
  readonly mediaType?: string;
  readonly charset?: string;
}

export function createResource(url: URL, bytes: Buffer, contentType = ''): Resource {
  return {
    url,
    bytes,
    digest: createHash('sha256').update(bytes).digest('base64'),
    mediaType: contentType.split(';')[0]?.trim().toLowerCase() || undefined,
    charset: /;\s*charset="?([\w.:-]+)/i.exec(contentType)?.[1],
  };
}

export type FormFields = readonly (readonly [name: string, value: string])[];

export interface FetchRequest {
  readonly url: URL;
  /** The document that asks. One from the network may not read local files. */
  readonly referrer?: URL;
  readonly method?: 'GET' | 'POST';
  readonly fields?: FormFields;
  /** In milliseconds. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export interface Fetcher {
  /** Rejects with a `FetchError`. */
  fetch(request: FetchRequest): Promise<Resource>;
}

export class FetchError extends DocumentError {
  constructor(
    url: URL,
    problem: string,
    readonly status?: number,
  ) {
    super({ url }, problem);
  }
}

/** Documents and audio alike: about 35 minutes of 16-bit telephone audio. */
export const MAX_RESOURCE_BYTES = 32 * 1024 * 1024;
export const TOO_LARGE = `it is larger than ${MAX_RESOURCE_BYTES / 1024 / 1024} MB`;
