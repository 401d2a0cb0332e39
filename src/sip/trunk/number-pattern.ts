// Patterns of telephone numbers: `?` is one character, `*` is any run of them, and `\*` is the star key.

const ONE = Symbol('?');
const RUN = Symbol('*');
type Token = string | typeof ONE | typeof RUN;

function tokensOf(pattern: string): Token[] {
  const wildcards: Record<string, Token> = { '?': ONE, '*': RUN };
  return (pattern.match(/\\.|./gsu) ?? []).map((token) => wildcards[token] ?? token.replace(/^\\(?=.)/s, ''));
}

/** The number that a pattern without wildcards stands for. */
export function exactNumber(pattern: string): string | undefined {
  const tokens = tokensOf(pattern);
  return tokens.every((token) => typeof token === 'string') ? tokens.join('') : undefined;
}

export function matchesNumber(pattern: string, number: string): boolean {
  return !startApart(pattern, number) && common(tokensOf(pattern), [...number]) !== undefined;
}

/** A number that both patterns match, if there is one. */
export function overlapOf(first: string, second: string): string | undefined {
  return startApart(first, second) ? undefined : common(tokensOf(first), tokensOf(second));
}

/** Most differ before any wildcard, which spares a long table of routes the full comparison. */
function startApart(first: string, second: string): boolean {
  for (let at = 0; at < first.length && at < second.length; at++) {
    if ('?*\\'.includes(first.charAt(at)) || '?*\\'.includes(second.charAt(at))) return false;
    if (first[at] !== second[at]) return true;
  }
  return false;
}

/** Works back from the ends: `row[at]` is a text that the rest of `left` and `right` from `at` both match. */
function common(left: readonly Token[], right: readonly Token[]): string | undefined {
  const after = (token: Token | undefined, rest: string | undefined): string | undefined =>
    rest === undefined || token === undefined ? undefined : (token === RUN ? '' : token === ONE ? '0' : token) + rest;
  let below: (string | undefined)[] = [];
  for (let place = left.length; place >= 0; place--) {
    const row: (string | undefined)[] = [];
    for (let at = right.length; at >= 0; at--) {
      const [a, b] = [left[place], right[at]] as const;
      if (a === undefined && b === undefined) row[at] = '';
      else if (a === RUN) row[at] = below[at] ?? after(b, row[at + 1]);
      else if (b === RUN) row[at] = row[at + 1] ?? after(a, below[at]);
      else if (a === ONE || b === ONE || a === b) row[at] = after(a === ONE ? b : a, below[at + 1]);
    }
    below = row;
  }
  return below[0];
}
