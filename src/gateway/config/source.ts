// A YAML file as data, with the way back from any value to its line.
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { decodeText } from '../../document/text.js';
import { UserError } from '../../runtime/errors.js';

const QUOTE_IT = 'put the value in quotes, since YAML gives its first character a meaning';
/** The parser's own messages may repeat a password. */
const SYNTAX_PROBLEMS: Record<string, string> = {
  BAD_ALIAS: QUOTE_IT,
  BAD_SCALAR_START: QUOTE_IT,
  TAG_RESOLVE_FAILED: QUOTE_IT,
  BAD_DQ_ESCAPE: 'a backslash has a meaning within double quotes; use single ones',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put a value that holds ": " in quotes',
  DUPLICATE_KEY: 'this key is given twice; remove one',
  MULTIPLE_DOCS: 'the file must be one YAML document; remove the "---"',
  TAB_AS_INDENT: 'indent with spaces, not tabs',
};
const OTHER_SYNTAX = 'this is not valid YAML; check the indentation, the quotes and the space after each colon';
/** What pasting from a page leaves on a line. It is then the cause of whatever else is found there. */
const PASTED: [RegExp, string][] = [
  [/^```/, 'remove this line, which is Markdown'],
  [/^[ -]*([\w-]+:)?\u00a0/, 'this line has a no-break space, as text from a web page often does; type a plain one'],
];

export type Path = readonly PropertyKey[];

/** Each line of the message is `file:line:column: problem`. */
export class ConfigurationError extends UserError {}

export class Source {
  readonly #name: string;
  readonly #text: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;
  readonly #problems: { offset: number; text: string }[] = [];

  /** Throws a `DocumentError` if it is not text. */
  constructor(name: string, url: URL, bytes: Buffer) {
    this.#name = name;
    // Every value stays text, so that 0800 and +44 are not read as numbers.
    const options = { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter: this.#lines } as const;
    this.#text = decodeText({ url, bytes }).replace(/\r\n?/g, '\n');
    this.#document = parseDocument(this.#text, options);
  }

  /** Whether this key stands at the top level. */
  has(key: string): boolean {
    return this.#document.has(key);
  }

  /** With `${NAME}` replaced from the environment. Throws a `ConfigurationError`. */
  read(environment: NodeJS.ProcessEnv): unknown {
    const [fault] = [...this.#document.errors, ...this.#document.warnings];
    if (fault) this.#note(fault.pos[0], SYNTAX_PROBLEMS[fault.code] ?? OTHER_SYNTAX);
    this.check();
    visit(this.#document, {
      Alias: (_, alias) => void (alias.resolve(this.#document) || this.#note(alias.range?.[0], QUOTE_IT)),
      Scalar: (role, scalar) => {
        if (role === 'key' || typeof scalar.value !== 'string') return;
        // YAML drops an anchor from the front of a value, and a password may well start with an ampersand.
        if (scalar.anchor && scalar.value === '') this.#note(scalar.range?.[0], QUOTE_IT);
        scalar.value = scalar.value.replace(/\$(\$?)\{(\w+)\}/g, (whole, escaped, name) => {
          if (!escaped && !environment[name])
            this.#note(scalar.range?.[0], `the environment variable ${name} is not set`);
          return escaped ? whole.slice(1) : (environment[name] ?? '');
        });
      },
    });
    this.check();
    try {
      return this.#document.toJS();
    } catch {
      throw new ConfigurationError(
        this.describe([], 'its aliases repeat too much, or are merged where there is no section'),
      );
    }
  }

  /** Notes a problem with the setting at this path. */
  blame(path: Path, problem: string): void {
    this.#note(this.#offsetOf(path), problem);
  }

  describe(path: Path, problem: string): string {
    return this.#line(this.#offsetOf(path), problem);
  }

  /** Throws all problems so far. */
  check(): void {
    const lines = this.#problems
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, text }) => this.#line(offset, text));
    if (lines.length > 0) throw new ConfigurationError(lines.slice(0, 20).join('\n'));
  }

  #note(offset = 0, text: string): void {
    this.#problems.push({ offset, text });
  }

  #line(offset: number, problem: string): string {
    const { line, col } = this.#lines.linePos(offset);
    const rest = this.#text.slice(this.#lines.lineStarts[line - 1]);
    const [, cause = problem] = PASTED.find(([pattern]) => pattern.test(rest)) ?? [];
    return `${this.#name}:${line || 1}:${col || 1}: ${cause}`;
  }

  /** As far along the path as the file goes. */
  #offsetOf(path: Path): number {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
      const item = isSeq(node) ? node.items[Number(step)] : pair?.key;
      if (!isNode(item)) continue;
      offset = item.range?.[0] ?? offset;
      node = pair ? pair.value : item;
    }
    return offset;
  }
}

/** Such as `trunks.pbx.targets`. */
export function nameOf(path: Path): string {
  return path.filter((step) => typeof step === 'string').join('.') || 'the file';
}
