// The shape that MRCP and RTSP share: a start line, headers, a blank line and a body.

/** Values by lower-case name. */
export type Headers = Readonly<Record<string, string>>;

export interface Content {
  /** Without Content-Length, which the writers work out. */
  readonly headers: Headers;
  readonly body: string;
}

/** Bytes that are no message, or text that cannot be put in one. It never quotes a value or a body. */
export class WireError extends Error {}

const TOKEN = /^[\w.!%*+`'~-]+$/;
const MAX_HEADERS = 256;
/** Bytes from the start of a body in which its character set is looked for. */
const DECLARED_WITHIN = 2048;
const ACRONYMS = /\b(dtmf|uri|url|id)\b/g;
/** These may be repeated, and mean the same when joined. Of any other, the first counts. */
const SEPARATORS = new Map([
  ['vendor-specific-parameters', ';'],
  ['active-request-id-list', ','],
]);

export function isToken(text: string): boolean {
  return TOKEN.test(text);
}

/** A line break or other control character becomes a space, so that a value cannot start a header. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

/** All that follows the start line. Throws a `WireError` for a bad name. */
export function writeContent({ headers, body }: Content): string {
  const length = body ? [['content-length', String(Buffer.byteLength(body))] as const] : [];
  const lines = [...Object.entries(headers), ...length].map(([name, value]) => {
    if (!isToken(name)) throw new WireError(`${JSON.stringify(name)} cannot be the name of a header`);
    return `${`${spell(name)}: ${oneLine(value).trim()}`.trimEnd()}\r\n`;
  });
  return `\r\n${lines.join('')}\r\n${body}`;
}

/** Case has no meaning, but some servers know only the RFCs' spelling. */
function spell(name: string): string {
  const upper = (text: string): string => text.toUpperCase();
  return name === 'cseq' ? 'CSeq' : name.replace(ACRONYMS, upper).replace(/\b[a-z]/g, upper);
}

export interface Head {
  readonly headers: Headers;
  readonly contentLength: number;
}

/** Reads what lies between the start line and the blank line. Throws a `WireError`. */
export function readHead(text: string): Head {
  const lines = text
    .replace(/\r?\n[ \t]+/g, ' ')
    .split(/\r?\n/)
    .filter((line) => line.trim());
  if (lines.length > MAX_HEADERS) throw new WireError(`a message has more than ${MAX_HEADERS} headers`);
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    const name = line.slice(0, Math.max(colon, 0)).trim().toLowerCase();
    if (!isToken(name)) throw new WireError('a line among the headers is no header');
    const [value, earlier, separator] = [line.slice(colon + 1).trim(), headers.get(name), SEPARATORS.get(name)];
    if (earlier === undefined) headers.set(name, value);
    else if (separator) headers.set(name, earlier + separator + value);
  }
  const length = headers.get('content-length') ?? '0';
  if (!/^\d+$/.test(length)) throw new WireError('Content-Length is not a number');
  headers.delete('content-length');
  return { headers: Object.fromEntries(headers), contentLength: Number(length) };
}

/** The type of the body, in lower case and without parameters. */
export function mediaTypeOf({ headers }: Content): string {
  return (headers['content-type'] ?? '').replace(/;.*/s, '').trim().toLowerCase();
}

/** In the character set that the header or an XML declaration names, and otherwise in UTF-8. */
export function decodeBody(bytes: Buffer, headers: Headers): string {
  try {
    // Many a body is UTF-8 whatever it declares, and other text is seldom valid as that.
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // An RTSP body is a whole MRCPv1 message, with the header or the declaration inside it.
    const clues = `${headers['content-type']}\n${bytes.toString('latin1', 0, DECLARED_WITHIN)}`;
    const charset = /(?:;\s*charset="?|<\?xml[^<>]*encoding=["'])([\w-]+)/i.exec(clues)?.[1];
    return bytes.toString(/^(iso-8859-1|latin-?1|windows-1252)$/i.test(charset ?? '') ? 'latin1' : 'utf8');
  }
}
