const MAX_SECRETS = 256;
/** The first are never forgotten, since a timeline keeps its first moments and is masked as it is read. */
const FIRST_SECRETS = 32;
export const MASK = '***';
/** A shorter secret is masked only where it stands alone, or every time and id would be lost. */
const SHORT = 4;

/** Input that a call has marked secret. */
export class Secrets {
  readonly #others: Secrets[];
  readonly #patterns = new Map<string, RegExp>();

  constructor(parent?: Secrets) {
    this.#others = parent ? [parent] : [];
  }

  get isEmpty(): boolean {
    return this.#patterns.size === 0 && this.#others.every(({ isEmpty }) => isEmpty);
  }

  /** Also masks what another has, or will have. A call does that for the session that owns it. */
  include(other: Secrets): void {
    if (!this.#reaches(other) && !other.#reaches(this)) this.#others.push(other);
  }

  /** Takes what another has now, and keeps no tie to it. */
  inherit(other: Secrets): void {
    for (const [body, pattern] of other.#all().slice(-MAX_SECRETS)) this.#patterns.set(body, pattern);
  }

  /** It is also found in another case, or spelt out with spaces or punctuation. */
  add(secret: string): void {
    const characters = [...secret.replace(/[\s,.-]/g, '')]
      .slice(0, 200)
      .map((one) => one.replace(/[\\^$*+?()[\]{}|/]/, '\\$&'));
    const body = characters.join('[\\s,.-]{0,3}');
    if (!body) return;
    if (this.#patterns.size >= MAX_SECRETS) this.#patterns.delete([...this.#patterns.keys()][FIRST_SECRETS] ?? '');
    this.#patterns.set(
      body,
      new RegExp(characters.length < SHORT ? `(?<![\\p{L}\\p{N}])${body}(?![\\p{L}\\p{N}])` : body, 'giu'),
    );
  }

  mask(text: string): string {
    // The longest first, since a shorter one within it would leave the rest showing.
    const patterns = this.#all().sort(([a], [b]) => b.length - a.length);
    return patterns.reduce((masked, [, pattern]) => masked.replace(pattern, MASK), text);
  }

  #all(): [body: string, pattern: RegExp][] {
    return [...this.#patterns, ...this.#others.flatMap((other) => other.#all())];
  }

  #reaches(wanted: Secrets): boolean {
    return this === wanted || this.#others.some((other) => other.#reaches(wanted));
  }
}
