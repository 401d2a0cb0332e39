// Which cached responses an operator means.
import { unescape as unescaped } from 'node:querystring';

export interface Selection {
  /** URLs, in which `*` is any run of characters. With none, every URL is meant. */
  readonly urls?: readonly string[];
  /** In milliseconds. */
  readonly olderThan?: number;
}

/** Credentials never count, and a query only if the pattern has one. */
export function selector({ urls = [], olderThan = 0 }: Selection): (url: URL, age: number) => boolean {
  // As it was typed, and as a URL parser spells it.
  const patterns = urls.flatMap((text) => {
    const url = URL.parse(text);
    return [text, ...(url ? [url.origin + url.pathname + url.search] : [])];
  });
  const tests = patterns.map((pattern) => {
    const pieces = pattern.split('*').map((piece) => unescaped(piece));
    const withQuery = pattern.includes('?');
    return (url: URL): boolean => fits(pieces, unescaped(url.origin + url.pathname + (withQuery ? url.search : '')));
  });
  return (url, age) => age >= olderThan && (tests.length === 0 || tests.some((test) => test(url)));
}

/** Whether the text is these pieces, with anything between them. */
function fits([first = '', ...rest]: readonly string[], text: string): boolean {
  const last = rest.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (const piece of rest) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return text.slice(at).endsWith(last);
}
