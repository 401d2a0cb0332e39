import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Connection } from '../call/connection.js';
import { PromptRenderer } from '../call/prompt-renderer.js';
import { CcxmlLoader } from '../ccxml/loader.js';
import { CcxmlSession, type Program } from '../ccxml/session.js';
import type { Fetcher } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import { parseXml } from '../document/xml.js';
import type { Clock } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import { VOICEXML, VoiceXml } from '../vxml/interpreter.js';

export interface ApplicationsOptions {
  readonly clock: Clock;
  readonly fetcher: Fetcher;
  readonly synthesizer: Synthesizer;
}

/** The URL of an application that was given as a URL or a path. */
export function applicationUrl(location: string | URL): URL {
  if (location instanceof URL) return location;
  if (!/^(https?|file):/i.test(location)) return pathToFileURL(resolve(location));
  if (!URL.canParse(location)) throw new UserError('The application is not a valid URL.');
  return new URL(location);
}

/** Runs applications on calls, whatever carries those calls. */
export class Applications {
  readonly #options: ApplicationsOptions;
  readonly #sandbox = new Sandbox();
  readonly #loader: CcxmlLoader;
  readonly #renderer: PromptRenderer;
  readonly #voiceXml: VoiceXml;
  readonly #sessions = new Set<CcxmlSession>();
  /** The root element's name, for applications whose URL does not say what they are. */
  readonly #languages = new Map<string, string>();

  constructor(options: ApplicationsOptions) {
    this.#options = options;
    this.#loader = new CcxmlLoader(options.fetcher);
    this.#renderer = new PromptRenderer(options.fetcher, options.synthesizer);
    this.#voiceXml = new VoiceXml(options.fetcher, this.#sandbox);
  }

  get stats(): { sessions: number; scriptContexts: number } {
    return { sessions: this.#sessions.size, scriptContexts: this.#sandbox.openContexts };
  }

  /** Hands a call that is alerting to a new session of the application. */
  run(url: URL, connection: Connection, log: Log): void {
    const session = new CcxmlSession({
      clock: this.#options.clock,
      log,
      sandbox: this.#sandbox,
      renderer: this.#renderer,
      dialogTypes: new Map([[VOICEXML, this.#voiceXml]]),
      onEnded: () => this.#sessions.delete(session),
    });
    this.#sessions.add(session);
    void session.start(connection, (signal) => this.#load(url, signal));
  }

  /** Loads an application without running it. Rejects with a `DocumentError`. */
  async check(url: URL): Promise<void> {
    if ((await this.#languageOf(url)) === 'vxml') await this.#voiceXml.prepare({ url });
    else await this.#loader.load(url);
  }

  close(): void {
    for (const session of this.#sessions) session.close();
  }

  async #load(url: URL, signal: AbortSignal): Promise<Program> {
    return (await this.#languageOf(url, signal)) === 'vxml' ? this.#loader.around(url) : this.#loader.load(url, signal);
  }

  async #languageOf(url: URL, signal?: AbortSignal): Promise<string> {
    const known = /\.(vxml|ccxml)$/i.exec(url.pathname)?.[1]?.toLowerCase() ?? this.#languages.get(url.href);
    if (known) return known;
    const root = parseXml(await this.#options.fetcher.fetch({ url, signal }));
    if (root.name !== 'vxml' && root.name !== 'ccxml')
      root.fail(`this is neither CCXML nor VoiceXML: its root is <${root.name}>`);
    this.#languages.set(url.href, root.name);
    return root.name;
  }
}
