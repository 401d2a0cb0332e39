import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { Connection } from '../call/connection.js';
import type { CookieJar } from '../document/cookies.js';
import { DocumentError, describeUrl } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import { type ScriptContext, ScriptError, ScriptLimitError } from '../document/script/context.js';
import type { Data, DataRecord } from '../document/script/scope.js';
import type { Timer } from '../runtime/clock.js';
import { messageOf, STOPPED } from '../runtime/errors.js';
import { extend } from '../runtime/extend.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import { Allowance } from './allowance.js';
import { Bridges } from './bridges.js';
import { Calls } from './calls.js';
import type { Outcome, Session } from './context.js';
import { Dialogs } from './dialogs.js';
import { EventQueue } from './event-queue.js';
import { type CcxmlEvent, type Letter, Runaway } from './events.js';
import { Fetches } from './fetches.js';
import type { Services } from './home.js';
import type { Program } from './loader.js';
import { Objects } from './objects.js';
import { Processor } from './processor.js';
import { Transfers } from './transfers.js';

const EVENTS = { burst: 2000, perSecond: 100 };
/** Fetches, HTTP sends and transfers. */
const MAX_PENDING = 2000;
/** How long a session that no call started waits for its first call or its next event. */
const PATIENCE = 300_000;

/** What a session needs of the others. */
export interface Neighbours {
  readonly ioProcessors: Readonly<Record<string, string>>;
  find(id: string): Session | undefined;
  createChild(parent: CcxmlSession, request: FetchRequest, values: DataRecord): string;
  onEnded(session: CcxmlSession, farewell: DataRecord): void;
}

export interface SessionOptions {
  readonly startupMode: 'newcall' | 'external' | 'createccxml';
  readonly parentId?: string;
  readonly values: DataRecord;
  readonly cookies: CookieJar;
  /** It takes all calls to an application: it is not reclaimed, and one call's error does not end it. */
  readonly shared?: boolean;
  readonly speechTables?: Services['speechTables'];
  /** Without it, entries carry the session's id. */
  readonly log?: Log;
}

/** One running CCXML application, with the calls, dialogs and conferences that it owns. */
export class CcxmlSession implements Session {
  readonly id = randomUUID();
  readonly services: Services;
  readonly cookies: CookieJar;
  readonly objects = new Objects();
  readonly bridges = new Bridges(this);
  readonly calls = new Calls(this, this.bridges);
  readonly dialogs = new Dialogs(this, this.bridges);
  readonly transfers = new Transfers(this, this.calls, this.dialogs);
  readonly fetches = new Fetches(this);
  readonly queue: EventQueue;
  /** Sessions that it has created, whose exits it may be waiting for. */
  children = 0;
  onActivity?: () => void;
  readonly #options: SessionOptions;
  readonly #neighbours: Neighbours;
  readonly #allowance: Allowance;
  readonly #ended = new AbortController();
  readonly #ownLog: Log;
  /** The call that the event in hand is about. */
  #subject?: Connection;
  #scripts?: ScriptContext;
  #processor?: Processor;
  #pending = 0;
  #idle?: Timer;
  #hadCalls = false;
  #warned = false;
  #retired = false;

  constructor(services: Services, neighbours: Neighbours, options: SessionOptions) {
    this.services = extend(services, { speechTables: options.speechTables });
    this.#ownLog = options.log ?? services.log.child({ session: this.id });
    this.cookies = options.cookies;
    this.#options = options;
    this.#neighbours = neighbours;
    this.#allowance = new Allowance(services.clock, EVENTS.burst, EVENTS.perSecond);
    this.queue = new EventQueue(services.clock, {
      onLetter: (letter) => {
        this.#subject = this.#subjectOf(letter);
        this.#guarded(() => this.#process(letter));
        this.#subject = undefined;
      },
      onEmpty: () => this.#reclaimIfIdle(),
      onOverrun: (problem) => this.#fail(new Runaway(problem)),
    });
    setMaxListeners(MAX_PENDING, this.signal);
  }

  get log(): Log {
    return this.#subject?.log ?? this.#ownLog;
  }

  get secrets(): Secrets {
    return this.#ownLog.secrets;
  }

  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  get ioProcessors(): Readonly<Record<string, string>> {
    return this.#neighbours.ioProcessors;
  }

  /** Events that have come already wait behind `ccxml.loaded`. Says whether the document got through its declarations. */
  async start(program: Program): Promise<boolean> {
    const { startupMode: startupmode, parentId: parentid, values } = this.#options;
    try {
      this.#scripts = await this.services.sandbox.createContext();
      if (this.signal.aborted) this.#scripts.close();
      const variables = {
        id: this.id,
        uri: program.document.url.href,
        startupmode,
        parentid,
        ioprocessors: this.ioProcessors,
      };
      this.#processor = new Processor(
        this,
        this.#scripts,
        extend(variables, {
          values: program.dialog ? { dialog: program.dialog.url.href } : values,
        }),
      );
      this.#follow({ to: 'document', program });
      this.queue.start();
      return true;
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  post(event: CcxmlEvent, details: Omit<Letter, 'event'> = {}): void {
    this.queue.push({ event, ...details });
  }

  deliver(letter: Letter): boolean {
    if (!this.queue.takesMail) return false;
    // Whoever sent it has paid for it.
    this.#allowance.earn(1);
    this.queue.push(letter);
    return true;
  }

  later(id: string, delay: number, cargo: Data, action: () => void): void {
    this.queue.later(id, delay, cargo, () => this.#guarded(action));
  }

  peer(id: string): Session | undefined {
    return this.#neighbours.find(id);
  }

  createChild(request: FetchRequest, values: DataRecord): string {
    return this.#neighbours.createChild(this, request, values);
  }

  noteActivity(): void {
    this.#hadCalls ||= this.calls.size > 0;
    this.#allowance.earn();
    this.onActivity?.();
  }

  awaits(work: () => Promise<void>): void {
    if (this.#pending === MAX_PENDING) throw new Runaway(`it has ${MAX_PENDING} fetches and transfers under way`);
    this.#pending++;
    work()
      .catch((error) => this.#fail(error))
      .finally(() => {
        this.#pending--;
        this.queue.wake();
      });
  }

  /** A shared session will get no more calls. */
  retire(): void {
    this.#retired = true;
    this.queue.wake();
  }

  /** Gives the document one last event, and ends it. */
  kill(reason: string): void {
    if (!this.signal.aborted)
      this.#guarded(() => this.#process({ event: { name: 'ccxml.kill.unconditional', sessionid: this.id, reason } }));
    this.#end({ reason: 'kill' });
  }

  #subjectOf({ event, source, about }: Letter): Connection | undefined {
    const named = [event.connectionid, event.id1, event.id2].map((id) => this.objects.find(String(id)));
    return [source, about, ...named].find((party) => party instanceof Connection);
  }

  #process(letter: Letter): void {
    const { name } = letter.event;
    this.#idle?.cancel();
    this.#idle = undefined;
    if (!this.#allowance.spend()) throw new Runaway(`it keeps raising events of its own, the last being "${name}"`);
    const outcome = this.#processor?.handle(letter);
    if (outcome === 'unhandled') this.#onUnhandled(letter.event);
    else this.#follow(outcome);
    if (name.toLowerCase() === 'ccxml.kill.unconditional') this.#end({ reason: 'kill' });
  }

  #follow(outcome: Outcome | undefined): void {
    if (outcome?.to === 'exit') this.#end({ reason: 'exit', expr: outcome.expr, values: outcome.values });
    if (outcome?.to !== 'document') return;
    if (!this.#allowance.spend()) throw new Runaway('it keeps going from document to document');
    this.queue.push({ event: { name: 'ccxml.loaded', sessionid: this.id, parent: this.#options.parentId } }, 'first');
    this.#follow(this.#processor?.enter(outcome.program));
  }

  #onUnhandled({ name, reason, connectionid }: CcxmlEvent): void {
    const problem = `no transition handles ${name}${reason ? ` (${reason})` : ''}`;
    if (/^ccxml\.kill(\.|$)/i.test(name)) {
      this.#end({ reason: 'kill' });
    } else if (!/^error\./i.test(name)) {
      this.log.debug(problem);
    } else if (this.#options.shared) {
      const connection = this.objects.find(String(connectionid));
      this.log.error(this.#fault(problem).message);
      if (connection instanceof Connection) connection.dismiss('error');
    } else {
      throw this.#fault(problem);
    }
  }

  /** With no call, dialog, fetch or timer left, only an event from outside can still come. */
  #reclaimIfIdle(): void {
    if (this.#options.shared && !this.#retired) return;
    if (this.#pending + this.calls.size + this.children > 0 || !this.queue.isEmpty || this.dialogs.busy) return;
    const reclaim = (): void => {
      if (this.#warned) {
        this.#end({ reason: 'kill' });
        return;
      }
      this.#warned = true;
      this.log.info(
        `${describeUrl(this.#processor?.url ?? new URL('about:blank'))} has nothing left to do, so its session is reclaimed`,
      );
      this.post({ name: 'ccxml.kill', sessionid: this.id, reason: 'the session has nothing left to do' });
    };
    if (this.#warned || (this.#hadCalls && this.#options.startupMode !== 'external')) reclaim();
    else this.#idle ??= this.services.clock.after(PATIENCE, reclaim);
  }

  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fault(problem: string): Error {
    const url = this.#processor?.url;
    return url ? new DocumentError({ url }, problem) : new Error(problem);
  }

  #fail(cause: unknown): void {
    if (this.signal.aborted) return;
    const known = cause instanceof Runaway || cause instanceof ScriptError || cause instanceof ScriptLimitError;
    const error = known ? this.#fault(cause.message) : cause;
    this.log.error(known || error instanceof DocumentError ? {} : { err: error }, messageOf(error));
    this.#end({ reason: 'error' });
  }

  /** Hangs up on its calls. */
  #end(farewell: DataRecord): void {
    if (this.signal.aborted) return;
    this.#ended.abort(STOPPED);
    this.#idle?.cancel();
    this.queue.close();
    this.calls.close(farewell.reason === 'error' ? 'error' : 'unavailable');
    this.dialogs.close();
    this.bridges.close();
    // A transition may be the one that is ending us.
    queueMicrotask(() => this.#scripts?.close());
    this.#neighbours.onEnded(this, farewell);
  }
}
