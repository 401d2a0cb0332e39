import { createResource, FetchError, MAX_RESOURCE_BYTES, type Resource, TOO_LARGE } from './resource.js';

const BASE64_MARK = /;\s*base64$/i;

/** The content of a `data:` URL (RFC 2397). */
export function readDataUrl(url: URL): Resource {
  const { href } = url;
  if (href.length > MAX_RESOURCE_BYTES) throw new FetchError(url, TOO_LARGE);
  const comma = href.indexOf(',');
  if (comma < 0) throw new FetchError(url, 'a data: URL needs a comma before its content');
  const header = percentDecode(href.slice('data:'.length, comma)).trim();
  const content = percentDecode(href.slice(comma + 1));
  const isBase64 = BASE64_MARK.test(header);
  if (isBase64 && /[^\w\s+/=-]/.test(content)) throw new FetchError(url, 'its content is not valid base64');
  const type = header.replace(BASE64_MARK, '');
  return createResource(
    url,
    Buffer.from(content, isBase64 ? 'base64' : 'latin1'),
    /^(;|$)/.test(type) ? `text/plain${type}` : type,
  );
}

/** One character for each byte, since the bytes need not be UTF-8. */
function percentDecode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
