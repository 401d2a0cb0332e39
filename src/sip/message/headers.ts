// Headers as applications read and set them.
import type { IncomingMessage } from 'sip.js/lib/core/index.js';
import { fullName } from './frame.js';
import { quote, readParameterized, splitOutside, unquote } from './syntax.js';

const MAX_CUSTOM_BYTES = 8192;
/** These hold a dialog or a message together, so they are ours alone. */
const RESERVED =
  /^(via|from|to|call-id|cseq|contact|max-forwards|(record-)?route|content-.*|allow|supported|require|user-agent|rseq|rack|session-expires|min-se|refer-to|(proxy-)?authorization)$/;
const SECRET = /authorization$/i;

/** Values by lower-case name. Those of a repeated header are joined by commas. */
export type Headers = Readonly<Record<string, string>>;

/** Header lines that are safe to send. Only `headerLines` makes them from an application's text. */
export type HeaderLines = readonly string[];

/** A header that an application may not send. */
export class HeaderError extends Error {}

export function headersOf({ headers }: IncomingMessage): Headers {
  const readable = Object.entries(headers).filter(([name]) => !SECRET.test(name));
  return Object.fromEntries(readable.map(([name, all]) => [name.toLowerCase(), all.map(({ raw }) => raw).join(', ')]));
}

/** A line break or other control character in a value becomes a space. Throws a `HeaderError`. */
export function headerLines(headers: Iterable<readonly [name: string, value: string]>): HeaderLines {
  const lines = [...headers].map(([name, value]) => {
    if (!/^[\w.!%*+`'~-]+$/.test(name)) throw new HeaderError(`${JSON.stringify(name)} cannot be the name of a header`);
    if (RESERVED.test(fullName(name))) throw new HeaderError(`the header ${name} is set by the gateway alone`);
    return `${name}: ${value.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim()}`;
  });
  if (Buffer.byteLength(lines.join('')) > MAX_CUSTOM_BYTES)
    throw new HeaderError(`the headers are longer than ${MAX_CUSTOM_BYTES} bytes`);
  return lines;
}

/** Adds a line, unless the application gave that header itself. */
export function withDefault(lines: HeaderLines, line: string): HeaderLines {
  const name = line.slice(0, line.indexOf(':') + 1).toLowerCase();
  return lines.some((given) => given.toLowerCase().startsWith(name)) ? lines : [...lines, line];
}

/** Adds an application's words on why a call ends. */
export function withReason(lines: HeaderLines, text: string | undefined): HeaderLines {
  return text ? withDefault(lines, `Reason: Q.850;cause=16;text=${quote(text.slice(0, 200))}`) : lines;
}

/** The entries of a list such as Allow or Supported, in lower case. */
export function tokensIn(message: IncomingMessage, name: string): string[] {
  return message.getHeaders(name).flatMap((value) => splitOutside(value.toLowerCase(), ',').filter(Boolean));
}

/** A Reason header (RFC 3326) in words, such as `Q.850 17: User busy`. */
export function describeReason(message: IncomingMessage): string | undefined {
  const [first] = splitOutside(message.getHeader('Reason') ?? '', ',');
  const { value: protocol, parameters } = readParameterized(first ?? '');
  if (!protocol) return undefined;
  return `${protocol} ${parameters.cause ?? ''}`.trim() + (parameters.text ? `: ${unquote(parameters.text)}` : '');
}
