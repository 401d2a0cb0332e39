import { builtInDialogs } from '../call/built-in/types.js';
import { Conferences } from '../call/conference.js';
import type { Connection } from '../call/connection.js';
import type { DialogServices, DialogType } from '../call/dialog.js';
import { FLOW, HTML, STREAM, VOICEXML } from '../call/dialog-types.js';
import type { DialogObserver } from '../call/observer.js';
import { PromptRenderer, type ShelfFor } from '../call/prompt-renderer.js';
import type { CcxmlEvent } from '../ccxml/events.js';
import type { Services } from '../ccxml/home.js';
import { CcxmlLoader } from '../ccxml/loader.js';
import type { CcxmlSession } from '../ccxml/session.js';
import { Sessions } from '../ccxml/sessions.js';
import { CookieJar } from '../document/cookies.js';
import { DocumentError } from '../document/position.js';
import type { Fetcher, FetchRequest } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import type { DataRecord } from '../document/script/scope.js';
import { Flows } from '../flow/flows.js';
import { Grammars } from '../grammar/grammars.js';
import { HtmlForms } from '../html/html-forms.js';
import type { Channel } from '../media/channel.js';
import { type Clock, sleep } from '../runtime/clock.js';
import { messageOf, STOPPED } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Speech } from '../speech/speech.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import { AudioStreams } from '../stream/audio-streams.js';
import { VoiceXml } from '../vxml/interpreter.js';
import type { ObjectFunctions } from '../vxml/items/object.js';
import { Programs } from './programs.js';
import type { Application } from './routes.js';

export interface ApplicationsOptions extends Pick<DialogServices, 'holdClock'> {
  readonly clock: Clock;
  readonly log: Log;
  readonly fetcher: Fetcher;
  /** For text that no server speaks. */
  readonly synthesizer: Synthesizer;
  /** Without it, no text is said by recordings. */
  readonly shelfFor?: ShelfFor;
  readonly speech: Speech;
  readonly objects?: ObjectFunctions;
  /** In place of one that is made from `fetcher` and `synthesizer`. */
  readonly renderer?: PromptRenderer;
  readonly observer?: DialogObserver;
  readonly placeCall: Services['placeCall'];
  readonly createChannel: () => Channel;
}

/** Runs applications on calls, whatever carries those calls. */
export class Applications {
  readonly #options: ApplicationsOptions;
  readonly #sandbox: Sandbox;
  readonly #loader: CcxmlLoader;
  readonly #programs: Programs;
  readonly #conferences: Conferences;
  readonly #sessions: Sessions;
  /** Those that take all of an application's calls, by its URL. */
  readonly #shared = new Map<string, Promise<CcxmlSession>>();
  readonly #runningDialogs = new Set<object>();
  readonly #closed = new AbortController();

  constructor(options: ApplicationsOptions) {
    const { fetcher, log } = options;
    const renderer = options.renderer ?? new PromptRenderer(fetcher, options.synthesizer, options.shelfFor);
    this.#options = options;
    this.#sandbox = new Sandbox(options.clock);
    this.#loader = new CcxmlLoader(fetcher, log);
    const services = { fetcher, log, grammars: new Grammars(fetcher, this.#sandbox), holdClock: options.holdClock };
    const dialogTypes = new Map<string, DialogType>([
      [VOICEXML, new VoiceXml({ ...services, sandbox: this.#sandbox, objects: options.objects })],
      [FLOW, new Flows(services)],
      [HTML, new HtmlForms(services)],
      [STREAM, new AudioStreams(services)],
      ...builtInDialogs(renderer, fetcher),
    ]);
    this.#programs = new Programs(fetcher, this.#loader, dialogTypes);
    this.#conferences = new Conferences({ ...options, renderer });
    this.#sessions = new Sessions({
      ...options,
      renderer,
      sandbox: this.#sandbox,
      loader: this.#loader,
      conferences: this.#conferences,
      runningDialogs: this.#runningDialogs,
      dialogTypes,
    });
  }

  get stats(): { sessions: number; scriptContexts: number; conferences: number } {
    return {
      sessions: this.#sessions.size,
      scriptContexts: this.#sandbox.openContexts,
      conferences: this.#conferences.size,
    };
  }

  /** Whether no session and no dialog is left. */
  get idle(): boolean {
    return this.#sessions.size + this.#runningDialogs.size + this.#sandbox.openContexts === 0;
  }

  /** Tells sessions where web applications can reach them. */
  set ioProcessors(urls: Readonly<Record<string, string>>) {
    this.#sessions.ioProcessors = urls;
  }

  /** Loads the script engine, so that the first call need not wait for it. */
  async warmUp(): Promise<void> {
    (await this.#sandbox.createContext()).close();
  }

  /** Hands a call that is alerting to its application. If that cannot be loaded, the call is refused. */
  async run(connection: Connection, application: Application, fallback?: Application): Promise<void> {
    try {
      await (application.shared ? this.#joinShared(connection, application) : this.#startOwn(connection, application));
    } catch (error) {
      if (connection.ended) return;
      const known = error instanceof DocumentError;
      connection.log.error(
        known ? {} : { err: error },
        `${messageOf(error)}${known && fallback ? '; the fallback takes the call' : ''}`,
      );
      if (known && fallback) await this.run(connection, fallback);
      else connection.dismiss('error');
    }
  }

  /** Starts a session with no call, and gives its id. Rejects with a `DocumentError` if it does not start. */
  async createSession(request: FetchRequest, values: DataRecord): Promise<string> {
    const cookies = new CookieJar();
    const program = await this.#loader.load({ ...request, cookies });
    this.#closed.signal.throwIfAborted();
    const session = this.#sessions.create({ startupMode: 'external', values, cookies });
    if (!(await session.start(program)))
      throw new DocumentError({ url: request.url }, 'it failed as it started; see the log');
    return session.id;
  }

  /** Gives a session an event from outside. */
  send(sessionId: string, event: CcxmlEvent): 'delivered' | 'unknown' | 'busy' {
    const session = this.#sessions.find(sessionId);
    if (!session) return 'unknown';
    session.noteActivity();
    return session.deliver({ event, sent: true }) ? 'delivered' : 'busy';
  }

  /** Loads an application without running it. Rejects with a `DocumentError`. */
  async check(url: URL): Promise<void> {
    await this.#programs.load({ url });
  }

  /** New calls get new shared sessions, and the old ones end with their last calls. */
  async retireShared(): Promise<void> {
    const retiring = [...this.#shared.values()];
    this.#shared.clear();
    for (const result of await Promise.allSettled(retiring)) if (result.status === 'fulfilled') result.value.retire();
  }

  /** Hangs up on all calls, and gives their dialogs up to `patience` to log or submit what they have. */
  async close(patience = 0): Promise<void> {
    this.#closed.abort();
    this.#sessions.close('the gateway is stopping');
    for (let waited = 0; !this.idle && waited < patience; waited += 10) await sleep(this.#options.clock, 10);
  }

  async #startOwn(connection: Connection, application: Application): Promise<void> {
    const { speech: speechTables, parameters: values = {} } = application;
    const { cookies, log } = connection;
    const gone = new AbortController();
    const onEnded = (): void => gone.abort(STOPPED);
    connection.once('ended', onEnded);
    const program = await this.#programs
      .load(application, { cookies, signal: gone.signal })
      .finally(() => connection.off('ended', onEnded));
    if (connection.ended || this.#closed.signal.aborted) return connection.dismiss('unavailable');
    const session = this.#sessions.create({ startupMode: 'newcall', values, cookies, log, speechTables });
    session.calls.offer(connection);
    await session.start(program);
  }

  async #joinShared(connection: Connection, application: Application): Promise<void> {
    const { url } = application;
    const starting = this.#shared.get(url.href) ?? this.#startShared(application);
    this.#shared.set(url.href, starting);
    const forget = (): void => void (this.#shared.get(url.href) === starting && this.#shared.delete(url.href));
    const session = await starting.catch((error) => {
      forget();
      throw error;
    });
    if (connection.ended || this.#closed.signal.aborted) return connection.dismiss('unavailable');
    if (!session.signal.aborted) return session.calls.offer(connection);
    forget();
    return this.#joinShared(connection, application);
  }

  async #startShared({ url, speech: speechTables, parameters: values = {} }: Application): Promise<CcxmlSession> {
    const cookies = new CookieJar();
    const program = await this.#loader.load({ url, cookies });
    this.#closed.signal.throwIfAborted();
    const session = this.#sessions.create({ startupMode: 'newcall', values, cookies, shared: true, speechTables });
    await session.start(program);
    if (session.signal.aborted) throw new DocumentError({ url }, 'its session ended as it started');
    return session;
  }
}
