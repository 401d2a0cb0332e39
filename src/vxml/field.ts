// The collect and process phases for a field (§2.1.6.2).
import type { Element } from '../document/element.js';
import { type Context, EXIT, type Jump, literalOr } from './context.js';
import { eventFor, HANGUP, ThrownEvent } from './events.js';
import { eventOf, execute } from './executable.js';
import type { FormItems } from './form-items.js';
import { activeGrammars } from './grammars.js';
import { inputRequest, noteResult } from './input.js';
import { navigate } from './navigation.js';

/** Its cause arose in a `<filled>` of the form, where the field's catches do not apply. */
export class FormLevelError extends Error {}

/** Listens, then fills the field, follows a choice or throws. */
export async function collect(field: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const { session } = context;
  if (session.hungUp) return EXIT;
  const grammars = await activeGrammars(field, context);
  const request = inputRequest(field, grammars, context);
  session.lastPrompt = undefined;
  const input = await session.conversation.listen(request);
  if (input.type === 'unavailable')
    throw new ThrownEvent('error.noresource', field.position, 'no speech recognizer is available');
  session.steps = 0;
  if (input.type === 'hangup') {
    session.hungUp = true;
    throw new ThrownEvent(HANGUP, field.position);
  }
  const result = noteResult(input, context);
  if (input.type !== 'match')
    throw new ThrownEvent(input.type === 'maxspeech' ? 'maxspeechtimeout' : input.type, field.position);

  const leadsTo = grammars.find(({ grammar }) => grammar === input.candidates[0]?.grammar)?.leadsTo;
  if (leadsTo) return follow(leadsTo, context);
  items.fill(field, result.interpretation, result);
  return runFilled(field, items, context);
}

async function follow(link: Element, context: Context): Promise<Jump> {
  try {
    const next = literalOr(link, 'next', 'expr', context.scope);
    if (next === undefined) throw eventOf(link, context);
    // A link in the application root leads on from there, not from the leaf that is running.
    const inherited = link.position.url.href !== context.document.url.href;
    return await navigate(link, inherited ? (URL.parse(next, link.position.url)?.href ?? next) : next, context);
  } catch (error) {
    throw eventFor(error, link);
  }
}

/** Runs, in document order, each `<filled>` that this field's value sets off (§2.4). */
export async function runFilled(field: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const [, ...outer] = context.ancestry;
  const run = (action: Element, ancestry: readonly Element[]): Promise<Jump | undefined> =>
    execute(action, { ...context, ancestry, scope: context.scope.child() });
  for (const child of outer[0]?.elements ?? []) {
    for (const action of child === field ? field.children('filled') : []) {
      const jump = await run(action, context.ancestry);
      if (jump) return jump;
    }
    if (!triggers(child, field, items)) continue;
    const jump = await run(child, outer).catch((cause) => Promise.reject(new FormLevelError('', { cause })));
    if (jump) return jump;
  }
  return undefined;
}

function triggers(action: Element, field: Element, items: FormItems): boolean {
  if (action.name !== 'filled') return false;
  const named = (name: string): Element => items.named(name) ?? action.fail(`this form has no item named "${name}"`);
  const watched = action.list('namelist')?.map(named) ?? items.inputs;
  return watched.includes(field) && (action.attributes.mode === 'any' || watched.every((item) => items.isFilled(item)));
}
