const MAX_SECRETS = 256;
const MASK = '***';
/** A shorter secret is masked only where it stands alone, or every time and id would be lost. */
const SHORT = 4;

/** Input that a call has marked secret. */
export class Secrets {
  readonly #parent?: Secrets;
  readonly #patterns = new Map<string, RegExp>();

  constructor(parent?: Secrets) {
    this.#parent = parent;
  }

  get isEmpty(): boolean {
    return this.#patterns.size === 0 && (this.#parent?.isEmpty ?? true);
  }

  /** It is also found in another case, or spelt out with spaces or punctuation. */
  add(secret: string): void {
    const characters = [...secret.replace(/[\s,.-]/g, '')]
      .slice(0, 200)
      .map((one) => one.replace(/[\\^$*+?()[\]{}|/]/, '\\$&'));
    const body = characters.join('[\\s,.-]{0,3}');
    if (!body) return;
    if (this.#patterns.size === MAX_SECRETS) this.#patterns.delete(this.#patterns.keys().next().value ?? '');
    this.#patterns.set(
      body,
      new RegExp(characters.length < SHORT ? `(?<![\\p{L}\\p{N}])${body}(?![\\p{L}\\p{N}])` : body, 'giu'),
    );
  }

  mask(text: string): string {
    // The longest first, since a shorter one within it would leave the rest showing.
    const patterns = [...this.#patterns].sort(([a], [b]) => b.length - a.length);
    return patterns.reduce((masked, [, pattern]) => masked.replace(pattern, MASK), this.#parent?.mask(text) ?? text);
  }
}
