// Executable content (§5.3): one small handler an element.
import { chooseBranch } from '../document/conditional.js';
import type { Content, Element } from '../document/element.js';
import { describePosition } from '../document/position.js';
import { valuesOf } from '../document/script/scope.js';
import { sleep } from '../runtime/clock.js';
import { type Context, enabled, type Jump, literalOr } from './context.js';
import { data } from './data/data.js';
import { resolveUrl } from './document.js';
import { at, eventFor, hangup, ScriptedEvent, ThrownEvent, unsupported } from './events.js';
import { iterate } from './foreach.js';
import { navigate } from './navigation.js';
import { queuePrompt, withPrompts } from './prompts.js';
import { fetching } from './properties.js';
import { suggestHangup } from './returned-values.js';
import { submissionOf } from './submission.js';

type Handler<Result> = (element: Element, context: Context) => Result;
type Handlers = Record<string, Handler<void> | Handler<Jump | Promise<Jump | undefined>>>;

/** Turns of a loop before other calls get theirs. */
const TURNS_AT_A_TIME = 100;
/** Not every object can be made text. */
const MESSAGE_AS_TEXT = `(() => { try { return String(message); } catch { return 'an object'; } })()`;
const SCOPE_NAME = /^(application|document|dialog)\./;

const HANDLERS = new Map(
  Object.entries({
    var: (element, { scope }) => scope.declare(element.required('name'), element.attributes.expr),
    assign: (element, { scope }) => scope.assign(element.required('name'), element.required('expr')),
    if(element, context) {
      const holds = (branch: Element): boolean => at(branch, () => enabled(branch, context.scope));
      return execute(element, context, chooseBranch(element, holds));
    },
    prompt(element, context) {
      if (enabled(element, context.scope)) queuePrompt(element, context);
    },
    reprompt: (_, { onReprompt }) => onReprompt?.(),
    clear(element, { scope, items }) {
      const names = element.list('namelist');
      for (const name of names ?? []) scope.assign(name, 'undefined');
      items?.clear(names);
    },
    throw(element, context) {
      throw eventOf(element, context);
    },
    exit(element, { scope }) {
      const { expr } = element.attributes;
      const values =
        expr === undefined ? valuesOf(scope, element.list('namelist') ?? []) : { value: scope.evaluate(expr) };
      const returned = { reason: 'exit', values: expr === undefined ? values : { __exit: values.value } } as const;
      return { to: 'exit', values, returned };
    },
    return: returnFromSubdialog,
    foreach,
    data,
    script,
    log,
    goto,
    submit,
    disconnect,
  } as Handlers),
);

/** Runs an element's content in order, up to the first jump. */
export async function execute(
  parent: Element,
  context: Context,
  content: readonly Content[] = parent.content,
): Promise<Jump | undefined> {
  for (const element of withPrompts(content, parent)) {
    try {
      const handler = HANDLERS.get(element.name);
      if (!handler) throw unsupported(element);
      const jump = await handler(element, context);
      if (jump) return jump;
    } catch (error) {
      throw eventFor(error, element);
    }
  }
  return undefined;
}

/** The event that a `<throw>`, `<choice>` or `<link>` names. */
export function eventOf(element: Element, { scope, session: { thrown } }: Context): ThrownEvent {
  const { message, messageexpr } = element.attributes;
  const event = literalOr(element, 'event', 'eventexpr', scope) ?? '';
  if (messageexpr === undefined) return new ThrownEvent(event, element.position, message);
  thrown.capture(['message'], scope, messageexpr);
  return new ScriptedEvent(event, element.position, thrown.text(MESSAGE_AS_TEXT));
}

async function script(element: Element, context: Context): Promise<undefined> {
  const { scope, session, document } = context;
  const src = literalOr(element, 'src', 'srcexpr', scope);
  if (src === undefined) {
    scope.run(element.text);
    return;
  }
  const url = resolveUrl(element, src, document.base);
  scope.run(
    await session.scripts.load({ url, charset: element.attributes.charset, ...fetching('script', element, context) }),
  );
}

function log(element: Element, { scope, session }: Context): void {
  const { expr, label } = element.attributes;
  const words = element.content.map((item) => (typeof item === 'string' ? item : scope.text(item.required('expr'))));
  const text = `${words.join('')} ${expr === undefined ? '' : scope.text(expr)}`.replace(/\s+/g, ' ').trim();
  session.log.info({ source: 'log', label, at: describePosition(element.position) }, text);
}

async function goto(element: Element, context: Context): Promise<Jump> {
  const name = literalOr(element, 'nextitem', 'expritem', context.scope);
  if (name === undefined) return navigate(element, literalOr(element, 'next', 'expr', context.scope) ?? '', context);
  return { to: 'item', item: context.items?.named(name) ?? element.fail(`this form has no item named "${name}"`) };
}

function submit(element: Element, context: Context): Promise<Jump> {
  const submission = submissionOf(element, context, context.items?.inputNames);
  return navigate(element, literalOr(element, 'next', 'expr', context.scope) ?? '', context, { submission });
}

async function foreach(element: Element, context: Context): Promise<Jump | undefined> {
  const { clock, signal } = context.session;
  for (const index of iterate(element, context.scope)) {
    const jump = await execute(element, context);
    if (jump) return jump;
    if ((index + 1) % TURNS_AT_A_TIME === 0) await sleep(clock, 0);
    signal.throwIfAborted();
  }
  return undefined;
}

function returnFromSubdialog(element: Element, context: Context): Jump {
  const { call, scope } = context;
  const { event, eventexpr } = element.attributes;
  if (!call) throw new ThrownEvent('error.semantic', element.position, '<return> is not within a subdialog');
  if (event !== undefined || eventexpr !== undefined) return { to: 'return', event: eventOf(element, context) };
  call.holder.set('result', {});
  for (const name of element.list('namelist') ?? [])
    call.holder.capture(['result', name.replace(SCOPE_NAME, '')], scope, name);
  return { to: 'return' };
}

async function disconnect(element: Element, context: Context): Promise<undefined> {
  const { scope, session } = context;
  if (session.hungUp) return;
  const values = valuesOf(scope, element.list('namelist') ?? []);
  suggestHangup(session, { reason: 'disconnect', values });
  await session.conversation.finish();
  if (!session.conversation.ended) session.requestDisconnect(values);
  session.conversation.close();
  throw hangup(element, context);
}
