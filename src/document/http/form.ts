import { randomUUID } from 'node:crypto';
import { FetchError, type FetchRequest, type FormFields, type RequestBody } from '../resource.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';

/** Puts a request's fields where its method wants them: in the query, or in a body. */
export function encodeForm(request: FetchRequest): { url: URL; body?: RequestBody } {
  const { method = 'GET', fields = [], enctype = URL_ENCODED, body } = request;
  const url = new URL(request.url);
  if (method === 'GET' || body) {
    if (fields.length > 0) url.search = [url.search, urlEncoded(fields)].filter(Boolean).join('&');
    return method === 'GET' ? { url } : { url, body };
  }
  switch (enctype.split(';')[0]?.trim().toLowerCase()) {
    case URL_ENCODED:
      return { url, body: { type: URL_ENCODED, bytes: Buffer.from(urlEncoded(fields)) } };
    case MULTIPART:
      return { url, body: multipart(fields) };
    default:
      throw new FetchError(url, `the enctype "${enctype}" is not supported; use ${URL_ENCODED} or ${MULTIPART}`);
  }
}

function urlEncoded(fields: FormFields): string {
  return new URLSearchParams(
    fields.map(([name, value]) => [name, typeof value === 'string' ? value : value.name]),
  ).toString();
}

function multipart(fields: FormFields): RequestBody {
  const boundary = randomUUID();
  const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = fields.flatMap(([name, value]) => {
    const file = typeof value === 'string' ? '' : `; filename=${quoted(value.name)}\r\nContent-Type: ${value.type}`;
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${file}\r\n\r\n`;
    return [head, typeof value === 'string' ? value : value.bytes, '\r\n'];
  });
  const bytes = Buffer.concat(
    [...parts, `--${boundary}--\r\n`].map((part) => (typeof part === 'string' ? Buffer.from(part) : part)),
  );
  return { type: `${MULTIPART}; boundary=${boundary}`, bytes };
}
