import { randomUUID } from 'node:crypto';
import type { Connection, PlaceCall } from '../call/connection.js';
import type { Dialog, DialogType } from '../call/dialog.js';
import type { PromptRenderer } from '../call/prompt-renderer.js';
import type { Element } from '../document/element.js';
import { DocumentError, describeUrl } from '../document/position.js';
import type { ScriptContext } from '../document/script/context.js';
import type { Sandbox } from '../document/script/sandbox.js';
import { type DataRecord, Scope } from '../document/script/scope.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { Connections } from './connections.js';
import { Dialogs } from './dialogs.js';
import type { CcxmlDocument, Transition } from './document.js';
import { at, type Context, execute, Failure } from './elements.js';
import { EventQueue } from './event-queue.js';
import type { CcxmlEvent } from './events.js';

const LAST_EVENTS = ['connection.disconnected', 'connection.failed'];

/** A document with all that it needs to start. */
export interface Program {
  readonly document: CcxmlDocument;
  readonly scripts: ReadonlyMap<Element, string>;
  /** Becomes `session.values`. */
  readonly values: DataRecord;
  /** Already fetched, for its first `<dialogstart>`. */
  readonly dialog?: Dialog;
}

export interface SessionOptions {
  readonly clock: Clock;
  readonly log: Log;
  readonly sandbox: Sandbox;
  readonly placeCall: PlaceCall;
  readonly renderer: PromptRenderer;
  readonly dialogTypes: ReadonlyMap<string, DialogType>;
  readonly onEnded: () => void;
}

/** One running CCXML document, with the calls and dialogs that it owns. */
export class CcxmlSession {
  readonly #id = randomUUID();
  readonly #options: SessionOptions;
  readonly #queue: EventQueue;
  readonly #connections: Connections;
  readonly #dialogs: Dialogs;
  readonly #ended = new AbortController();
  #running?: { scripts: ScriptContext; sessionScope: Scope; context: Context };

  constructor(options: SessionOptions) {
    const { clock, log, renderer, dialogTypes } = options;
    const post = (event: CcxmlEvent): void => this.#queue.push(event);
    this.#options = options;
    this.#connections = new Connections(post, options.placeCall);
    this.#dialogs = new Dialogs({ clock, log, renderer, types: dialogTypes, post });
    this.#queue = new EventQueue(clock, {
      onEvent: (event) => this.#guarded(() => this.#process(event)),
      onEmpty: () => this.#endIfIdle(),
      onOverrun: (problem) => this.#fail(this.#fault(problem)),
    });
  }

  /** Runs a document for a call that is alerting. If it cannot be loaded, the call is refused. */
  async start(connection: Connection, load: (signal: AbortSignal) => Promise<Program>): Promise<void> {
    const { signal } = this.#ended;
    this.#queue.push({ name: 'ccxml.loaded', sessionid: this.#id });
    this.#connections.adopt(connection);
    try {
      const program = await load(signal);
      const scripts = await this.#options.sandbox.createContext();
      if (signal.aborted) scripts.close();
      else this.#initialize(program, scripts);
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Ends the session, and hangs up on its calls. */
  close(refusal = 'unavailable'): void {
    if (this.#ended.signal.aborted) return;
    this.#ended.abort();
    this.#queue.close();
    this.#connections.close(refusal);
    this.#dialogs.close();
    // A transition may be the one that is closing us.
    queueMicrotask(() => this.#running?.scripts.close());
    this.#options.onEnded();
  }

  #initialize({ document, scripts: sources, values, dialog }: Program, scripts: ScriptContext): void {
    this.#dialogs.prefetched = dialog;
    const sessionScope = Scope.outermost(scripts, 'session');
    const context = {
      sessionId: this.#id,
      document,
      scripts: sources,
      scope: sessionScope.child('application').child('ccxml'),
      queue: this.#queue,
      connections: this.#connections,
      dialogs: this.#dialogs,
      log: this.#options.log,
    };
    this.#running = { scripts, sessionScope, context };
    const variables = { id: this.#id, uri: document.url.href, startupmode: 'newcall', values, connections: {} };
    for (const [name, value] of Object.entries(variables)) sessionScope.set(name, value);
    if (execute(document.declarations, context) === 'exit') this.close();
    this.#queue.start();
  }

  #process(event: CcxmlEvent): void {
    if (!this.#running) return;
    const { sessionScope, context: outer } = this.#running;
    const connectionId = event.eventsourcetype === 'connection' ? String(event.connectionid) : undefined;
    if (connectionId) sessionScope.set(['connections', connectionId], event.connection);
    const context = { ...outer, event, scope: outer.scope.child('transition') };
    context.scope.set('event$', { eventid: randomUUID(), eventsource: this.#id, eventsourcetype: 'ccxml', ...event });
    try {
      const transition = outer.document.transitions.find((candidate) => selects(candidate, event, context));
      if (!transition) this.#unhandled(event);
      else if (execute(transition.element.content, context) === 'exit') this.close();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      context.log.warn(error.message);
      this.#queue.pushFirst(error.event);
    }
    if (connectionId && LAST_EVENTS.includes(event.name)) {
      this.#connections.forget(connectionId);
      sessionScope.remove(['connections', connectionId]);
    }
  }

  #unhandled({ name, reason }: CcxmlEvent): void {
    if (/^(error\.|ccxml\.kill)/i.test(name))
      throw this.#fault(`no transition handles ${name}${reason ? ` (${reason})` : ''}`);
    this.#options.log.debug(`no transition handles ${name}`);
  }

  /** With no call, dialog or timer left, no event can ever come. */
  #endIfIdle(): void {
    if (this.#connections.size > 0 || this.#dialogs.size > 0 || this.#queue.hasDelayed) return;
    if (this.#running)
      this.#options.log.debug(`${describeUrl(this.#running.context.document.url)} has nothing left to do`);
    this.close();
  }

  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fault(problem: string): Error {
    return this.#running ? new DocumentError({ url: this.#running.context.document.url }, problem) : new Error(problem);
  }

  #fail(error: unknown): void {
    if (this.#ended.signal.aborted) return;
    this.#options.log.error(error instanceof DocumentError ? {} : { err: error }, messageOf(error));
    this.close('error');
  }
}

function selects({ element, matches, states }: Transition, event: CcxmlEvent, { scope, document }: Context): boolean {
  const { cond } = element.attributes;
  const inState = (): boolean => !states || states.includes(scope.text(document.stateVariable ?? ''));
  return matches(event.name) && at(element, () => inState() && (cond === undefined || scope.test(cond)));
}
