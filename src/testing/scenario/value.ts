import { parseDuration } from '../../document/duration.js';
import { closest } from '../../document/spelling.js';
import { ConfigurationError, type Path, type Source } from '../../gateway/config/source.js';
import { UserError } from '../../runtime/errors.js';

/** A value in a scenario file, which knows its line. Faults are `UserError`s that never repeat it: it may be a PIN. */
export class Value {
  readonly #source: Source;
  readonly #data: unknown;
  readonly #path: Path;

  constructor(source: Source, data: unknown, path: Path = []) {
    this.#source = source;
    this.#data = data ?? '';
    this.#path = path;
  }

  get isText(): boolean {
    return typeof this.#data === 'string';
  }

  /** Puts `file:line:column` before the words. */
  locate(words: string): string {
    return this.#source.describe(this.#path, words);
  }

  fail(problem: string): never {
    throw new ConfigurationError(this.locate(problem));
  }

  /** It may be empty. */
  anyText(): string {
    if (typeof this.#data === 'string') return this.#data;
    return this.fail(`${this.#name} takes text; put it in quotes if it holds ": " or starts with a bracket`);
  }

  text(): string {
    return this.anyText().trim() || this.fail(`${this.#name} needs a value; put one that starts with # in quotes`);
  }

  number(least: number, most: number): number {
    const number = Number(this.text());
    return number >= least && number <= most ? number : this.fail(`${this.#name} is a number from ${least} to ${most}`);
  }

  duration(): number {
    return parseDuration(this.text()) ?? this.fail(`${this.#name} takes a time with its unit, such as 20s`);
  }

  oneOf<Word extends string>(words: readonly Word[]): Word {
    const text = this.text();
    return words.find((word) => word === text) ?? this.fail(`${this.#name} cannot be that; ${advice(text, words)}`);
  }

  /** Blames this value for a `UserError` of the reader's. */
  read<T>(reader: (text: string) => T): T {
    const text = this.text();
    try {
      return reader(text);
    } catch (error) {
      if (error instanceof UserError) this.fail(error.message);
      throw error;
    }
  }

  list(): Value[] {
    if (!Array.isArray(this.#data) || this.#data.length === 0)
      return this.fail(`${this.#name} takes a list, each item on a line that starts with "- "`);
    return this.#data.map((item, index) => new Value(this.#source, item, [...this.#path, index]));
  }

  oneOrMore(): Value[] {
    return Array.isArray(this.#data) ? this.list() : [this];
  }

  entries(): [string, Value][] {
    if (this.isText || Array.isArray(this.#data)) this.fail(`${this.#name} takes lines of the form "name: value"`);
    return Object.entries(this.#data as object).map(([key, data]) => [
      key,
      new Value(this.#source, data, [...this.#path, key]),
    ]);
  }

  fields<Key extends string>(known: readonly Key[]): Partial<Record<Key, Value>> {
    const entries = this.entries();
    for (const [key, value] of entries) if (!known.some((one) => one === key)) value.fail(unknownKey(key, known));
    return Object.fromEntries(entries) as Partial<Record<Key, Value>>;
  }

  /** Takes a bare word for a key with no value. */
  asMapping(): Value {
    return this.isText ? new Value(this.#source, { [this.text()]: '' }, this.#path) : this;
  }

  get #name(): string {
    const key = this.#path.findLast((step) => typeof step === 'string');
    return key === undefined ? 'a scenario file' : `"${key}"`;
  }
}

export function advice(word: string, known: readonly string[]): string {
  const meant = closest(word, known);
  return meant ? `did you mean "${meant}"?` : `use one of: ${known.join(', ')}`;
}

function unknownKey(key: string, known: readonly string[]): string {
  const [word = ''] = /^\p{L}*/u.exec(key) ?? [];
  if (known.includes(word)) return `"${word}" needs a colon and a space after it`;
  return `${word ? `"${word}"` : 'this'} is not known here; ${advice(word ? key : '', known)}`;
}
