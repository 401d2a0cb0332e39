import { DocumentError, type Position } from '../../document/position.js';

const BLANK = /\s+|\/\/.*/y;

/** A cursor over ABNF text that steps over blanks and comments, and knows where it stands. */
export class Scanner {
  readonly #text: string;
  readonly #origin: Position;
  #offset = 0;
  #line = 0;
  #lineStart = 0;

  /** `origin` is the file, or the element that holds the text. */
  constructor(text: string, origin: Position) {
    this.#text = text.replace(/\r\n?/g, '\n');
    this.#origin = origin;
    this.#skipBlanks();
  }

  get position(): Position {
    const { url, line } = this.#origin;
    // Where an element's start tag ends is not known.
    if (line !== undefined && this.#line === 0) return this.#origin;
    return { url, line: (line ?? 1) + this.#line, column: this.#offset - this.#lineStart + 1 };
  }

  get ended(): boolean {
    return this.#offset === this.#text.length;
  }

  /** Patterns must be sticky. */
  sees(wanted: RegExp | string): boolean {
    return this.#find(wanted) !== undefined;
  }

  /** Steps over what is wanted, if it comes next, and gives its first group or else all of it. */
  take(wanted: RegExp | string): string | undefined {
    const found = this.#find(wanted);
    if (!found) return undefined;
    this.#advance(found[0].length);
    this.#skipBlanks();
    return found[1] ?? found[0];
  }

  expect(wanted: RegExp | string, description = `"${wanted}"`): string {
    return this.take(wanted) ?? this.unexpected(description);
  }

  /** The text between two delimiters, if the first comes next. */
  between(open: string, close: string): string | undefined {
    if (!this.sees(open)) return undefined;
    const content = this.#enclosed(open, close);
    this.#skipBlanks();
    return content;
  }

  unexpected(description: string): never {
    const found = /^\S+/.exec(this.#text.slice(this.#offset, this.#offset + 20))?.[0];
    return this.fail(`expected ${description}, but ${found ? `found "${found}"` : 'the grammar ends'}`);
  }

  fail(problem: string): never {
    throw new DocumentError(this.position, problem);
  }

  #find(wanted: RegExp | string): readonly [string, ...string[]] | RegExpExecArray | undefined {
    if (typeof wanted === 'string') return this.#text.startsWith(wanted, this.#offset) ? [wanted] : undefined;
    wanted.lastIndex = this.#offset;
    return wanted.exec(this.#text) ?? undefined;
  }

  #enclosed(open: string, close: string): string {
    const start = this.#offset + open.length;
    const end = this.#text.indexOf(close, start);
    if (end < 0) this.fail(`this ${open} has no closing ${close}`);
    this.#advance(end + close.length - this.#offset);
    return this.#text.slice(start, end);
  }

  #skipBlanks(): void {
    for (;;) {
      const blank = this.#find(BLANK);
      if (blank) this.#advance(blank[0].length);
      else if (this.sees('/*')) this.#enclosed('/*', '*/');
      else return;
    }
  }

  #advance(length: number): void {
    for (const end = this.#offset + length; this.#offset < end; ) {
      if (this.#text[this.#offset++] !== '\n') continue;
      this.#line++;
      this.#lineStart = this.#offset;
    }
  }
}
