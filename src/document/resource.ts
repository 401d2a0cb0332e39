import { createHash } from 'node:crypto';
import type { CookieJar } from './cookies.js';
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
  /** The HTTP status, if it came over HTTP. */
  readonly status?: number;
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

/** A file makes sense only in a multipart POST. */
export type FormFields = readonly (readonly [name: string, value: string | FormFile])[];

export interface FormFile extends RequestBody {
  readonly name: string;
}

export interface RequestBody {
  readonly type: string;
  readonly bytes: Buffer;
}

export interface FetchRequest {
  readonly url: URL;
  /** The document that asks. Only a local or built-in one may read local files. */
  readonly referrer?: URL;
  /**
   * Makes it a browser's request, from the page at `referrer`. It has Referer and Origin, no other call shares its
   * answer, and an error page is an answer too. `encoding` is that of its fields.
   */
  readonly browsing?: { readonly encoding: string };
  readonly method?: 'GET' | 'POST';
  readonly fields?: FormFields;
  /** How a POST encodes its fields: URL-encoded by default, or `multipart/form-data`. A browser also has `text/plain`. */
  readonly enctype?: string;
  /** What a POST sends. Any fields then go in the query. */
  readonly body?: RequestBody;
  /** In seconds: the oldest cached copy that will do. With 0 the server is always asked. */
  readonly maxAge?: number;
  /** In seconds: how long past its expiry a cached copy will still do. */
  readonly maxStale?: number;
  readonly cookies?: CookieJar;
  /** The encoding of text that has neither a byte-order mark nor a server's word. */
  readonly charset?: string;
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
