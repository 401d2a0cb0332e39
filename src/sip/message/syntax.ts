// The pieces that header values are made of (RFC 3261 §25.1).

/** Text that is not what SIP allows in its place. The message is fit for a reason phrase. */
export class SyntaxFault extends Error {}

/** Splits at a separator, except within quotes or angle brackets. */
export function splitOutside(text: string, separator: ',' | ';'): string[] {
  if (!text.includes(separator)) return [text.trim()];
  const parts: string[] = [];
  let start = 0;
  let closer = '';
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (closer) {
      if (character === '\\' && closer === '"') at++;
      else if (character === closer) closer = '';
    } else if (character === '"' || character === '<') {
      closer = character === '"' ? '"' : '>';
    } else if (character === separator) {
      parts.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  parts.push(text.slice(start).trim());
  return parts;
}

/** Names are in lower case. A parameter with no value has `null`. */
export type Parameters = Record<string, string | null>;

export function readParameters(pairs: readonly string[]): Parameters {
  const parameters: Parameters = {};
  for (const pair of pairs) {
    const equals = pair.indexOf('=');
    const name = (equals < 0 ? pair : pair.slice(0, equals)).trim().toLowerCase();
    // As a key, this would take the object's prototype away, and sip.js needs that.
    if (pair && name !== '__proto__') parameters[name] = equals < 0 ? null : pair.slice(equals + 1).trim();
  }
  return parameters;
}

/** A value such as `1800;refresher=uac`. */
export function readParameterized(text: string): { value: string; parameters: Parameters } {
  const [value = '', ...pairs] = splitOutside(text, ';');
  return { value, parameters: readParameters(pairs) };
}

export function quote(text: string): string {
  return `"${text.replace(/\p{Cc}+/gu, ' ').replace(/["\\]/g, '\\$&')}"`;
}

export function unquote(text: string): string {
  return text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;
}

const HOST_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?:\s*:\s*(\d{1,5}))?$/i;

/** An IPv6 host comes back without its brackets. */
export function readHostPort(text: string): { host: string; port?: number } | undefined {
  const [, ipv6, name, digits] = HOST_PORT.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = digits === undefined ? undefined : Number(digits);
  return host === undefined || (port ?? 0) > 65535 ? undefined : { host, port };
}
