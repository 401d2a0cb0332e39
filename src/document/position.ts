/** A place in a document. Lines and columns count from 1. */
export interface Position {
  readonly url: URL;
  readonly line?: number;
  readonly column?: number;
}

/** A URL that is safe to log. Its credentials, query or inline data may hold secrets, such as a PIN. */
export function describeUrl(url: URL): string {
  if (url.protocol === 'data:') return 'data:...';
  return url.host ? `${url.protocol}//${url.host}${url.pathname}` : url.href.replace(/[?#].*/, '');
}

export function describePosition({ url, line, column }: Position): string {
  return [describeUrl(url), line, column].filter((part) => part !== undefined).join(':');
}

/** A fault in a document, whose message starts with where it is. */
export class DocumentError extends Error {
  constructor(
    readonly position: Position,
    readonly problem: string,
  ) {
    super(`${describePosition(position)}: ${problem}`);
  }
}

/** What is wrong with a reference that cannot be resolved against `base`. */
export function urlProblem(reference: string, base: URL): string {
  return base.protocol === 'data:' && URL.canParse(reference, 'file:///')
    ? 'a relative URL, which in a data: document needs an xml:base'
    : 'a malformed URL';
}
