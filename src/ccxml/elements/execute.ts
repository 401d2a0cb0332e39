// Runs a transition's content: one small handler an element.
import { chooseBranch } from '../../document/conditional.js';
import { type Content, Element } from '../../document/element.js';
import { DocumentError, describePosition } from '../../document/position.js';
import { ScriptError, ScriptLimitError } from '../../document/script/context.js';
import type { Context, Outcome } from '../context.js';
import { type CcxmlEvent, ElementError, Runaway, semanticError } from '../events.js';
import { Attributes, type Handler } from './attributes.js';
import { BRIDGE_ELEMENTS } from './bridges.js';
import { CALL_ELEMENTS } from './calls.js';
import { DIALOG_ELEMENTS } from './dialogs.js';
import { move } from './move.js';
import { SEND_ELEMENTS } from './send.js';

const MAX_LOG_CHARACTERS = 8192;

/** An element that failed, as the event that the document gets for it. */
export class Failure extends DocumentError {
  readonly event: CcxmlEvent;

  constructor({ name, position }: Element, { event, message }: ElementError) {
    super(position, `${event}: ${message}`);
    this.event = { name: event, reason: message, tagname: name };
  }
}

const DOCUMENT_ELEMENTS: Record<string, Handler> = {
  var({ element }, { scope }) {
    const [name, { expr }] = [element.required('name'), element.attributes];
    // IBM's documents declare properties too.
    if (/[.[]/.test(name)) scope.assign(name, expr ?? 'undefined');
    else scope.declare(name, expr);
  },
  assign: ({ element }, { scope }) => scope.assign(element.required('name'), element.required('expr')),
  script(attributes, { scope, program, session }) {
    const { element } = attributes;
    const fetched =
      element.attributes.fetchid === undefined ? undefined : session.fetches.script(attributes.required('fetchid'));
    scope.run(fetched ?? program.scripts.get(element) ?? element.text);
  },
  if({ element }, context) {
    const holds = (branch: Element): boolean => at(branch, () => context.scope.test(branch.required('cond')));
    return execute(chooseBranch(element, holds), context);
  },
  log(attributes, { scope, session }) {
    const { element } = attributes;
    const fields = { source: 'log', label: attributes.text('label'), at: describePosition(element.position) };
    session.log.info(fields, scope.text(element.required('expr')).slice(0, MAX_LOG_CHARACTERS));
  },
  exit: (attributes) => ({ to: 'exit', expr: attributes.data('expr'), values: attributes.values('namelist') }),
  fetch(attributes, { session }) {
    const request = { ...attributes.submission(), url: attributes.url('next') };
    const raw = attributes.choice('mode', ['processed', 'raw']) === 'raw';
    attributes.store('fetchid', session.fetches.start(request, raw, attributes.text('type')?.toLowerCase()));
  },
  goto: (attributes, { session }) => ({
    to: 'document',
    program: session.fetches.document(attributes.required('fetchid')),
  }),
  createccxml(attributes, { session }) {
    const request = { ...attributes.submission(), url: attributes.url('next') };
    attributes.store('sessionid', session.createChild(request, attributes.values('parameters')));
  },
  move,
};

const HANDLERS = new Map(
  Object.entries({ ...DOCUMENT_ELEMENTS, ...CALL_ELEMENTS, ...BRIDGE_ELEMENTS, ...DIALOG_ELEMENTS, ...SEND_ELEMENTS }),
);

/** Runs elements in order. Throws a `Failure`, or a plain `DocumentError` if the session cannot go on. */
export function execute(content: readonly Content[], context: Context): Outcome | undefined {
  for (const element of content) {
    if (!(element instanceof Element) || context.session.signal.aborted) continue;
    const outcome = at(element, () => {
      const handler = HANDLERS.get(element.name);
      if (!handler) throw new ElementError('error.unsupported', `<${element.name}> is not supported`);
      return handler(new Attributes(element, context), context);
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
    if (error instanceof ScriptLimitError || error instanceof Runaway) element.fail(error.message);
    if (error instanceof ScriptError) throw new Failure(element, semanticError(error.message));
    throw error instanceof ElementError ? new Failure(element, error) : error;
  }
}
