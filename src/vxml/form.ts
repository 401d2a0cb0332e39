// The form interpretation algorithm (§2.1.6 and appendix C).
import type { Element } from '../document/element.js';
import { countStep, type EventCounts, handle } from './catches.js';
import { type Context, EXIT, type Jump } from './context.js';
import { FORM_ITEMS } from './document.js';
import { at, eventFor, unsupported } from './events.js';
import { execute } from './executable.js';
import { collect, FormLevelError } from './field.js';
import { FormItems } from './form-items.js';
import { queueItemPrompts } from './prompts.js';
import { transfer } from './transfer.js';

/** Runs a form until control leaves it. */
export async function runForm(form: Element, outer: Context): Promise<Jump> {
  const scope = outer.scope.child('dialog');
  const items = new FormItems(form, scope);
  const context: Context = { ...outer, scope, items, ancestry: [form, ...outer.ancestry] };
  const formEvents: EventCounts = new Map();
  let jump = await initialize(form, context, formEvents);
  let prompting = true;

  while (!jump || jump.to === 'item') {
    await countStep(context, form);
    let item: Element | undefined;
    try {
      item = jump?.item ?? items.next();
      if (!item) return EXIT;
      jump = await visit(item, items, within(item, context), prompting);
      prompting = true;
    } catch (error) {
      const handled =
        item && !(error instanceof FormLevelError)
          ? await handle(eventFor(error, item), within(item, context), items.countersOf(item).events)
          : await handle(error instanceof FormLevelError ? error.cause : error, context, formEvents);
      jump = handled.jump;
      // A catch speaks in place of the next item's prompts, unless it asks for them or leaves.
      prompting = handled.reprompt || jump !== undefined;
    }
  }
  return jump;
}

/** Runs the declarations of a document or a form, in order. */
export async function initialize(owner: Element, context: Context, counts: EventCounts): Promise<Jump | undefined> {
  let firstItem: Jump | undefined;
  for (const element of owner.children('var', 'script', 'data', ...FORM_ITEMS)) {
    try {
      if (FORM_ITEMS.includes(element.name)) at(element, () => context.items?.initialize(element));
      else await execute(owner, context, [element]);
    } catch (error) {
      const { jump } = await handle(error, context, counts);
      // The form goes on, so it needs the rest of its variables.
      if (jump?.to === 'item') firstItem = jump;
      else if (jump) return jump;
    }
  }
  return firstItem;
}

function within(item: Element, context: Context): Context {
  return { ...context, ancestry: [item, ...context.ancestry] };
}

function visit(item: Element, items: FormItems, context: Context, prompting: boolean): Promise<Jump | undefined> {
  if (item.name === 'block') {
    items.fill(item, true);
    return execute(item, { ...context, scope: context.scope.child() });
  }
  if (item.name !== 'field' && item.name !== 'transfer') throw unsupported(item);
  if (prompting) queueItemPrompts(item, ++items.countersOf(item).prompts, context);
  return (item.name === 'field' ? collect : transfer)(item, items, context);
}
