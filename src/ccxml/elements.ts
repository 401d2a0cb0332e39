// What a transition can do: one small handler an element.

import type { Connection, HeaderLines } from '../call/connection.js';
import { chooseBranch } from '../document/conditional.js';
import { parseDuration } from '../document/duration.js';
import { type Content, Element } from '../document/element.js';
import { DocumentError, describePosition } from '../document/position.js';
import { ScriptError, ScriptLimitError } from '../document/script/context.js';
import { formFields, type Scope, valuesOf } from '../document/script/scope.js';
import type { Log } from '../runtime/log.js';
import type { Connections } from './connections.js';
import type { Dialogs } from './dialogs.js';
import type { CcxmlDocument } from './document.js';
import type { EventQueue } from './event-queue.js';
import { type CcxmlEvent, ElementError, semanticError } from './events.js';
import { hintedHeaders } from './hints.js';

const DEFAULT_DIALOG_TYPE = 'application/voicexml+xml';

/** Where an element is running. */
export interface Context {
  readonly sessionId: string;
  readonly document: CcxmlDocument;
  readonly scripts: ReadonlyMap<Element, string>;
  readonly scope: Scope;
  readonly event?: CcxmlEvent;
  readonly queue: EventQueue;
  readonly connections: Connections;
  readonly dialogs: Dialogs;
  readonly log: Log;
}

/** An element that failed, as the event that the document gets for it. */
export class Failure extends DocumentError {
  constructor(
    element: Element,
    readonly error: ElementError,
  ) {
    super(element.position, `${error.event}: ${error.message}`);
  }

  get event(): CcxmlEvent {
    return { name: this.error.event, reason: this.error.message, ...this.error.properties };
  }
}

type Outcome = 'exit' | undefined;
type Handler<Result> = (element: Element, context: Context) => Result;
type Handlers = Record<string, Handler<void> | Handler<Outcome>>;

const HANDLERS = new Map(
  Object.entries({
    var: (element, { scope }) => scope.declare(element.required('name'), element.attributes.expr),
    assign: (element, { scope }) => scope.assign(element.required('name'), element.required('expr')),
    script: (element, { scope, scripts }) => scope.run(scripts.get(element) ?? element.text),
    if(element, context) {
      const holds = (branch: Element): boolean => at(branch, () => context.scope.test(branch.required('cond')));
      return execute(chooseBranch(element, holds), context);
    },
    log(element, context) {
      const fields = { source: 'log', label: text(element, 'label', context), at: describePosition(element.position) };
      context.log.info(fields, context.scope.text(element.required('expr')));
    },
    exit: () => 'exit',
    accept: (element, context) => inState(element, context, 'alerting')?.accept(headersOf(element, context)),
    reject: (element, context) =>
      inState(element, context, 'alerting')?.reject(text(element, 'reason', context), headersOf(element, context)),
    disconnect: (element, context) => connectionOf(element, context).disconnect(headersOf(element, context)),
    createcall(element, context) {
      const id = context.connections.create({
        destination: context.scope.text(element.required('dest')),
        callerId: text(element, 'callerid', context),
        timeout: parseDuration(text(element, 'timeout', context) ?? ''),
        headers: headersOf(element, context),
      });
      storeId(element, 'connectionid', id, context);
    },
    redirect(element, context) {
      const destination = context.scope.text(element.required('dest'));
      void context.connections.redirect(connectionOf(element, context), destination, headersOf(element, context));
    },
    merge(element, context) {
      const { connections, scope } = context;
      const party = (attribute: string): Connection => connections.get(scope.text(element.required(attribute)));
      void connections.redirect(party('connectionid1'), party('connectionid2'), headersOf(element, context));
    },
    dialogstart,
    dialogterminate(element, context) {
      const immediate = text(element, 'immediate', context) === 'true';
      context.dialogs.terminate(context.scope.text(element.required('dialogid')), immediate);
    },
    send,
    cancel(element, { scope, queue }) {
      const sendid = scope.text(element.required('sendid'));
      const refusal = { name: 'error.notallowed', reason: `no event is waiting under the id "${sendid}"` };
      queue.push(queue.cancel(sendid) ? { name: 'cancel.successful', sendid } : refusal);
    },
  } as Handlers),
);

/** Runs elements in order. Throws a `Failure`, or a plain `DocumentError` if the session cannot go on. */
export function execute(content: readonly Content[], context: Context): Outcome {
  for (const element of content) {
    if (!(element instanceof Element)) continue;
    const outcome = at(element, () => {
      const handler = HANDLERS.get(element.name);
      if (!handler) throw new ElementError('error.unsupported', `<${element.name}> is not supported`);
      return handler(element, context);
    });
    if (outcome) return outcome;
  }
  return undefined;
}

/** Runs `work`, and blames any failure on the element. */
export function at<T>(element: Element, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof ScriptLimitError) element.fail(error.message);
    if (error instanceof ScriptError) throw new Failure(element, semanticError(error.message));
    throw error instanceof ElementError ? new Failure(element, error) : error;
  }
}

/** Nearly every attribute in CCXML is an expression. */
function text(element: Element, attribute: string, { scope }: Context): string | undefined {
  const expression = element.attributes[attribute];
  return expression === undefined ? undefined : scope.text(expression);
}

function headersOf(element: Element, context: Context): HeaderLines {
  return hintedHeaders(context.scope.evaluate(element.attributes.hints ?? 'undefined'), text(element, 'aai', context));
}

function storeId(element: Element, attribute: string, id: string, { scope }: Context): void {
  const variable = element.attributes[attribute];
  if (variable !== undefined) scope.assign(variable, JSON.stringify(id));
}

function connectionOf(element: Element, context: Context): Connection {
  const id = text(element, 'connectionid', context) ?? context.event?.connectionid;
  if (typeof id !== 'string') throw semanticError(`<${element.name}> needs a connectionid, since this event has none`);
  return context.connections.get(id);
}

function inState(element: Element, context: Context, state: string): Connection | undefined {
  const connection = connectionOf(element, context);
  if (connection.state === state) return connection;
  const reason = `<${element.name}> needs a connection that is ${state}, and this one is ${connection.state}`;
  context.queue.push({
    name: 'error.connection.wrongstate',
    connectionid: connection.id,
    tagname: element.name,
    reason,
  });
  return undefined;
}

function dialogstart(element: Element, context: Context): void {
  const { scope, document, dialogs } = context;
  const url = URL.parse(scope.text(element.required('src')), document.base);
  if (!url) throw semanticError('src is a malformed URL');
  const method = text(element, 'method', context)?.toLowerCase() === 'post' ? 'POST' : 'GET';
  const id = dialogs.start({
    type: text(element, 'type', context) ?? DEFAULT_DIALOG_TYPE,
    source: { url, referrer: document.url, method, fields: formFields(scope, element.list('namelist') ?? []) },
    connection: connectionOf(element, context),
    parameters: valuesOf(scope, element.list('parameters') ?? []),
  });
  storeId(element, 'dialogid', id, context);
}

function send(element: Element, context: Context): void {
  const { scope, queue, sessionId } = context;
  const name = scope.text(element.required('name'));
  if (!/^[a-z_][\w.-]*$/i.test(name)) throw semanticError(`"${name}" cannot be the name of an event`);
  const delay = parseDuration(text(element, 'delay', context) ?? '0s');
  if (delay === undefined) throw semanticError("delay is not a time such as '3s' or '500ms'");
  const targetType = text(element, 'targettype', context) ?? 'ccxml';
  const target = scope.text(element.required('target'));
  const values = valuesOf(scope, element.list('namelist') ?? []);
  const id = queue.pushLater(delay, (sendid) => {
    if (targetType !== 'ccxml') {
      return [
        { name: 'error.send.targettypeinvalid', sendid, reason: `the target type "${targetType}" is not supported` },
      ];
    }
    if (target !== sessionId) {
      return [{ name: 'error.send.targetunavailable', sendid, reason: 'a session can send only to itself' }];
    }
    return [
      { ...values, name, eventid: sendid, eventsource: sessionId, eventsourcetype: 'ccxml' },
      { name: 'send.successful', sendid },
    ];
  });
  storeId(element, 'sendid', id, context);
}
