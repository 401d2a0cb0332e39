// Stands in for web servers, and shows what is asked of them.
import { describeUrl } from '../../document/position.js';
import { createResource, FetchError, type FetchRequest, type Resource } from '../../document/resource.js';

export interface Stub {
  readonly url: URL;
  readonly status: number;
  readonly type?: string;
  readonly body: Buffer;
}

/** What a server would see of a request. A file has its media type for a value. */
export interface SeenRequest {
  readonly method: string;
  readonly url: URL;
  readonly fields: URLSearchParams;
}

export function see({ url, method = 'GET', fields = [] }: FetchRequest): SeenRequest {
  const all = new URLSearchParams(url.search);
  for (const [name, value] of fields) all.append(name, typeof value === 'string' ? value : value.type);
  return { method, url, fields: all };
}

/** The fields in the pattern's query must be among the request's, whether in its query or in its body. */
export function isRequestTo(pattern: URL, { url, fields }: SeenRequest): boolean {
  return (
    describeUrl(pattern) === describeUrl(url) &&
    [...pattern.searchParams].every(([name, value]) => fields.has(name, value))
  );
}

/** Values are not URL-encoded, which would keep a secret from being recognized and masked. */
export function describeRequest({ method, url, fields }: SeenRequest): string {
  return [method, describeUrl(url), ...[...fields].map(([name, value]) => `${name}=${value}`)].join(' ');
}

/** Throws a `FetchError`, as a real server's refusal does. */
export function respond({ status, type, body }: Stub, request: FetchRequest): Resource {
  const url = new URL(request.url);
  url.hash = '';
  if (status >= 300) throw new FetchError(url, `the server answered ${status}`, status);
  return { ...createResource(url, body, type), status };
}
