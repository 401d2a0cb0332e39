import { randomUUID } from 'node:crypto';
import { FetchError, type FetchRequest, type FormFields, type RequestBody } from '../resource.js';
import { encodeText, percentEncode } from '../web-encoding.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const PLAIN = 'text/plain';

/** Puts a request's fields where its method wants them: in the query, or in a body. */
export function encodeForm(request: FetchRequest): { url: URL; body?: RequestBody } {
  const { method = 'GET', fields = [], enctype = URL_ENCODED, body, browsing } = request;
  const encoding = browsing?.encoding ?? 'utf-8';
  const url = new URL(request.url);
  if (method === 'GET' || body) {
    if (fields.length > 0) url.search = [url.search, urlEncoded(fields, encoding)].filter(Boolean).join('&');
    return method === 'GET' ? { url } : { url, body };
  }
  if (browsing && enctype === PLAIN) {
    const lines = textsOf(fields).map(([name, value]) => `${name}=${value}\r\n`);
    return { url, body: { type: PLAIN, bytes: encodeText(lines.join(''), encoding) } };
  }
  switch (enctype.split(';')[0]?.trim().toLowerCase()) {
    case URL_ENCODED:
      return { url, body: { type: URL_ENCODED, bytes: Buffer.from(urlEncoded(fields, encoding)) } };
    case MULTIPART:
      return { url, body: multipart(fields, encoding) };
    default:
      throw new FetchError(url, `the enctype "${enctype}" is not supported; use ${URL_ENCODED} or ${MULTIPART}`);
  }
}

function textsOf(fields: FormFields): [name: string, value: string][] {
  return fields.map(([name, value]) => [name, typeof value === 'string' ? value : value.name]);
}

function urlEncoded(fields: FormFields, encoding: string): string {
  const escaped = (text: string): string => percentEncode(text, encoding, /[^\w*. -]/g).replaceAll(' ', '+');
  return textsOf(fields)
    .map((pair) => pair.map(escaped).join('='))
    .join('&');
}

function multipart(fields: FormFields, encoding: string): RequestBody {
  const boundary = randomUUID();
  const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = fields.flatMap(([name, value]) => {
    const file = typeof value === 'string' ? '' : `; filename=${quoted(value.name)}\r\nContent-Type: ${value.type}`;
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${file}\r\n\r\n`;
    return [head, typeof value === 'string' ? value : value.bytes, '\r\n'];
  });
  const bytes = Buffer.concat(
    [...parts, `--${boundary}--\r\n`].map((part) => (typeof part === 'string' ? encodeText(part, encoding) : part)),
  );
  return { type: `${MULTIPART}; boundary=${boundary}`, bytes };
}
