import type { FetchRequest } from '../document/resource.js';
import { exactNumber, matchesNumber } from '../sip/trunk/number-pattern.js';
import type { SpeechTables } from '../speech/pools/settings.js';

export interface Application {
  readonly url: URL;
  /** Whether one session takes all of its calls. */
  readonly shared?: boolean;
  readonly speech?: SpeechTables;
  /** Whether its calls are recorded, in place of the gateway's own setting. */
  readonly record?: boolean;
  /** A CCXML session's values, or a dialog's parameters. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** For a VoiceXML document that the call itself has named: how to fetch it. */
  readonly dialogRequest?: Omit<FetchRequest, 'url'>;
}

export interface RouteSettings {
  /** By number or pattern. No two patterns match the same number. */
  readonly routes: ReadonlyMap<string, Application>;
  /** For numbers that no route matches. */
  readonly application?: Application;
  /** For a call whose application cannot be loaded. */
  readonly fallback?: Application;
  /** Where the documents may be that calls name themselves. */
  readonly voicexmlOrigins?: readonly string[];
}

/** Finds the application for a called number. */
export class Routes {
  readonly fallback?: Application;
  readonly voicexmlOrigins: readonly string[];
  readonly #exact = new Map<string, Application>();
  readonly #patterns: [pattern: string, application: Application][] = [];
  readonly #default?: Application;

  constructor({ routes, application, fallback, voicexmlOrigins = [] }: RouteSettings) {
    this.voicexmlOrigins = voicexmlOrigins;
    this.fallback = fallback;
    this.#default = application;
    for (const [pattern, target] of routes) {
      const number = exactNumber(pattern);
      if (number === undefined) this.#patterns.push([pattern, target]);
      else this.#exact.set(number, target);
    }
  }

  get applications(): Application[] {
    const all = [...this.#exact.values(), ...this.#patterns.map(([, target]) => target), this.#default, this.fallback];
    return all.filter((one) => one !== undefined);
  }

  get speechTables(): SpeechTables[] {
    return this.applications.flatMap(({ speech }) => speech ?? []);
  }

  get urls(): URL[] {
    return [...new Map(this.applications.map(({ url }) => [url.href, url])).values()];
  }

  find(number: string): Application | undefined {
    return (
      this.#exact.get(number) ??
      this.#patterns.find(([pattern]) => matchesNumber(pattern, number))?.[1] ??
      this.#default
    );
  }
}
