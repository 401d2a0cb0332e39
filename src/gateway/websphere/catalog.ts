import { suggestion } from '../../document/spelling.js';
import type { Entry } from './entry.js';
import type { Kind } from './keywords.js';
import { brief } from './report.js';

/** Each one compares a name with all the others. */
const MAX_SUGGESTIONS = 100;

/** A file's entries by name. Of two with the same kind and name, the later counts. */
export class Catalog {
  readonly #entries = new Map<string, Entry>();
  readonly #anyCase = new Map<string, Entry>();
  #suggestions = 0;

  constructor(entries: readonly Entry[]) {
    for (const entry of entries) {
      const key = `${entry.kind}=${entry.name}`;
      const earlier = this.#entries.get(key);
      if (earlier) earlier.problem = `the one on line ${entry.head.line} replaces it`;
      this.#entries.set(key, entry);
      this.#anyCase.set(key.toLowerCase(), entry);
    }
  }

  ofKind(...kinds: Kind[]): Entry[] {
    return [...this.#entries.values()].filter((entry) => kinds.some((kind) => kind === entry.kind));
  }

  /** Letter case counts only where it tells two entries apart. */
  find(name: string, ...kinds: Kind[]): Entry | undefined {
    const keys = kinds.map((kind) => `${kind}=${name}`);
    const exact = keys.map((key) => this.#entries.get(key));
    return [...exact, ...keys.map((key) => this.#anyCase.get(key.toLowerCase()))].find(Boolean);
  }

  /** What to say of a name that `find` does not know. */
  missing(name: string, ...kinds: Kind[]): string {
    const names = ++this.#suggestions > MAX_SUGGESTIONS ? [] : this.ofKind(...kinds).map((entry) => brief(entry.name));
    return `there is no ${kinds.join(' or ')} entry "${brief(name)}"${suggestion(name, names)}`;
  }
}
