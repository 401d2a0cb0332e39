import { exactNumber, matchesNumber } from '../sip/trunk/number-pattern.js';

export interface RouteSettings {
  /** By number or pattern. No two patterns match the same number. */
  readonly routes: ReadonlyMap<string, URL>;
  /** For numbers that no route matches. */
  readonly application?: URL;
  /** For a call whose application cannot be loaded. */
  readonly fallback?: URL;
}

/** Finds the application for a called number. */
export class Routes {
  readonly fallback?: URL;
  readonly #exact = new Map<string, URL>();
  readonly #patterns: [pattern: string, application: URL][] = [];
  readonly #default?: URL;

  constructor({ routes, application, fallback }: RouteSettings) {
    this.fallback = fallback;
    this.#default = application;
    for (const [pattern, url] of routes) {
      const number = exactNumber(pattern);
      if (number === undefined) this.#patterns.push([pattern, url]);
      else this.#exact.set(number, url);
    }
  }

  get applications(): URL[] {
    const all = [...this.#exact.values(), ...this.#patterns.map(([, url]) => url), this.#default, this.fallback];
    return [...new Map(all.flatMap((url) => (url ? [[url.href, url]] : []))).values()];
  }

  find(number: string): URL | undefined {
    return (
      this.#exact.get(number) ??
      this.#patterns.find(([pattern]) => matchesNumber(pattern, number))?.[1] ??
      this.#default
    );
  }
}
