// Event handling (§5.2).
import type { Element } from '../document/element.js';
import { type Context, EXIT, enabled, type Jump } from './context.js';
import { at, FatalError, ScriptedEvent, ThrownEvent } from './events.js';
import { execute } from './executable.js';
import { property } from './properties.js';
import { countStep, noteStep } from './steps.js';

const SHORTHANDS = ['error', 'help', 'noinput', 'nomatch'];

/** What the platform says before it prompts again, when no catch applies. */
const REPROMPTS = new Map([
  ['noinput', ''],
  ['nomatch', 'Sorry, I did not understand.'],
  ['maxspeechtimeout', 'Sorry, that was too long.'],
  ['help', 'Sorry, there is no help here.'],
]);

/** How often each event, and each prefix of its name, has been thrown at one form item. */
export type EventCounts = Map<string, number>;

export interface Handled {
  readonly jump?: Jump;
  readonly reprompt: boolean;
}

/** Handles an event, and any that its handler throws. An error that nothing catches is fatal. */
export async function handle(thrown: unknown, context: Context, counts: EventCounts): Promise<Handled> {
  const faulty = new Set<Element>();
  for (let event = thrown; ; ) {
    if (!(event instanceof ThrownEvent)) throw event;
    await countStep(context, event);
    try {
      const catching = withVariables(event, context);
      const handler = select(event, catching, counts, faulty);
      return handler ? await run(handler, event, catching) : byDefault(event, context);
    } catch (next) {
      event = next;
    }
  }
}

/** A catch's own scope, which its `cond` sees too. */
function withVariables(event: ThrownEvent, context: Context): Context {
  const scope = context.scope.child();
  scope.set('_event', event.event);
  if (event instanceof ScriptedEvent) scope.share(['_message'], context.session.thrown, ['message']);
  else scope.set('_message', event.detail);
  return { ...context, scope };
}

/** A catch whose `cond` fails joins the `faulty`, or it would be tried for its own error for ever. */
function select(
  { event }: ThrownEvent,
  { ancestry, scope }: Context,
  counts: EventCounts,
  faulty: Set<Element>,
): Element | undefined {
  const tokens = event.split('.');
  const prefixes = ['', ...tokens.map((_, index) => tokens.slice(0, index + 1).join('.'))];
  for (const prefix of prefixes) counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  const countOf = (handler: Element): number => Number(handler.attributes.count ?? 1);
  const holds = (handler: Element): boolean => {
    try {
      return !faulty.has(handler) && at(handler, () => enabled(handler, scope));
    } catch (error) {
      faulty.add(handler);
      throw error;
    }
  };
  const applies = (handler: Element): boolean =>
    namesOf(handler).some((name) => prefixes.includes(name) && countOf(handler) <= (counts.get(name) ?? 0)) &&
    holds(handler);
  const eligible = ancestry.flatMap((owner) => owner.children('catch', ...SHORTHANDS)).filter(applies);
  const highest = Math.max(...eligible.map(countOf));
  return eligible.find((handler) => countOf(handler) === highest);
}

/** The empty name matches every event. */
function namesOf(handler: Element): string[] {
  const names = handler.name === 'catch' ? (handler.list('event') ?? []) : [handler.name];
  return names.length === 0 ? [''] : names.map((name) => name.replace(/\.+$/, ''));
}

async function run(handler: Element, event: ThrownEvent, context: Context): Promise<Handled> {
  noteStep(context, handler, event.event);
  if (event.event.startsWith('error')) context.session.log.warn(event.message);
  let reprompt = false;
  const onReprompt = (): void => {
    reprompt = true;
  };
  const jump = await execute(handler, { ...context, onReprompt });
  return { jump, reprompt };
}

function byDefault({ event, position, detail }: ThrownEvent, context: Context): Handled {
  const [family = ''] = event.split('.');
  const words = REPROMPTS.get(family);
  const bargeIn = property('bargein', context) !== 'false';
  if (words) context.session.conversation.queue({ parts: [{ kind: 'text', text: words }], bargeIn });
  if (words !== undefined || family === 'cancel') return { reprompt: words !== undefined };
  if (family === 'exit' || event.startsWith('connection.disconnect')) return { jump: EXIT, reprompt: false };
  throw new FatalError(position, `${event}${detail === undefined ? ' was not caught' : `: ${detail}`}`);
}
