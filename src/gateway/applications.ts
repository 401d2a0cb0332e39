import type { Connection, PlaceCall } from '../call/connection.js';
import { PromptRenderer } from '../call/prompt-renderer.js';
import { CcxmlLoader } from '../ccxml/loader.js';
import { CcxmlSession, type Program } from '../ccxml/session.js';
import { DocumentError } from '../document/position.js';
import type { Fetcher } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import { parseXml } from '../document/xml.js';
import { type Clock, sleep } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import { VOICEXML, VoiceXml } from '../vxml/interpreter.js';

export interface ApplicationsOptions {
  readonly clock: Clock;
  readonly fetcher: Fetcher;
  readonly synthesizer: Synthesizer;
  readonly placeCall: PlaceCall;
}

/** Where a call goes. */
export interface Routing {
  readonly application: URL;
  readonly fallback?: URL;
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

  /** Loads the script engine, so that the first call need not wait for it. */
  async warmUp(): Promise<void> {
    (await this.#sandbox.createContext()).close();
  }

  /** Hands a call that is alerting to a new session of the application. */
  run(routing: Routing, connection: Connection, log: Log): void {
    const session = new CcxmlSession({
      clock: this.#options.clock,
      log,
      sandbox: this.#sandbox,
      placeCall: this.#options.placeCall,
      renderer: this.#renderer,
      dialogTypes: new Map([[VOICEXML, this.#voiceXml]]),
      onEnded: () => this.#sessions.delete(session),
    });
    this.#sessions.add(session);
    void session.start(connection, (signal) => this.#loadOrFallBack(routing, log, signal));
  }

  /** Loads an application without running it. Rejects with a `DocumentError`. */
  async check(url: URL): Promise<void> {
    await this.#load(url);
  }

  /** Hangs up on all calls, and gives their dialogs up to `patience` to log or submit what they have. */
  async close(patience = 0): Promise<void> {
    for (const session of this.#sessions) session.close();
    for (let waited = 0; this.#sandbox.openContexts > 0 && waited < patience; waited += 10)
      await sleep(this.#options.clock, 10);
  }

  async #loadOrFallBack({ application, fallback }: Routing, log: Log, signal: AbortSignal): Promise<Program> {
    try {
      return await this.#load(application, signal);
    } catch (error) {
      if (!fallback || signal.aborted || !(error instanceof DocumentError)) throw error;
      log.error(`${error.message}; the fallback takes the call`);
      return this.#load(fallback, signal);
    }
  }

  /** A dialog is fetched before its call is answered, so that a failure can still go elsewhere. */
  async #load(url: URL, signal?: AbortSignal): Promise<Program> {
    if ((await this.#languageOf(url, signal)) !== 'vxml') return this.#loader.load(url, signal);
    return this.#loader.around(url, await this.#voiceXml.prepare({ url, signal }));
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
