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
  return new URLSearchParams(fields.map(([name, value]) => [name, value])).toString();
}

function multipart(fields: FormFields): RequestBody {
  const boundary = randomUUID();
  const parts = fields.map(([name, value]) => {
    const quoted = name.replace(/["\r\n]/g, encodeURIComponent);
    return `--${boundary}\r\nContent-Disposition: form-data; name="${quoted}"\r\n\r\n${value}\r\n`;
  });
  return { type: `${MULTIPART}; boundary=${boundary}`, bytes: Buffer.from(`${parts.join('')}--${boundary}--\r\n`) };
}
