// The form interpretation algorithm (§2.1.6 and appendix C).

import type { Element } from '../document/element.js';
import { extend } from '../runtime/extend.js';
import { type EventCounts, handle } from './catches.js';
import { type Context, EXIT, type FormJump, type Jump } from './context.js';
import { FORM_ITEMS } from './document.js';
import { at, eventFor, ThrownEvent } from './events.js';
import { execute } from './executable.js';
import { FilledError, fillFromForm } from './filled.js';
import { FormItems, within } from './form-items.js';
import { collect } from './items/field.js';
import { callObject } from './items/object.js';
import { record } from './items/record.js';
import { callSubdialog } from './items/subdialog.js';
import { transfer } from './items/transfer.js';
import { queueItemPrompts } from './prompts.js';
import { countStep, noteStep } from './steps.js';

type Visitor = (item: Element, items: FormItems, context: Context) => Promise<Jump | undefined>;

/** Each runs once the item's prompts are queued. */
const VISITORS: Record<string, Visitor> = {
  field: collect,
  initial: collect,
  object: callObject,
  record,
  subdialog: callSubdialog,
  transfer,
};

/** Runs a form until control leaves it. */
export async function runForm({ form, result }: FormJump, outer: Context): Promise<Jump> {
  noteStep(outer, form);
  const scope = outer.scope.child('dialog');
  const items = new FormItems(form, scope);
  const context: Context = extend(outer, { scope, items, ancestry: [form, ...outer.ancestry] });
  const formEvents: EventCounts = new Map();
  let jump = await initialize(form, context, formEvents);
  let carried = result;
  let prompting = true;

  while (!jump || jump.to === 'item') {
    await countStep(context, form);
    let item: Element | undefined;
    try {
      if (carried) {
        const input = carried;
        carried = undefined;
        jump = await fillFromForm(input, items, context);
        continue;
      }
      item = jump?.item ?? items.next();
      if (!item) return EXIT;
      jump = await visit(item, items, within(item, context), prompting);
      prompting = true;
    } catch (error) {
      const [owner, cause] = error instanceof FilledError ? [error.item, error.cause] : [item, error];
      const handled = owner
        ? await handle(eventFor(cause, owner), within(owner, context), items.countersOf(owner).events)
        : await handle(eventFor(cause, form), context, formEvents);
      // With no item selected the form cannot go on, unless the catch says where.
      jump = handled.jump ?? (item || error instanceof FilledError ? undefined : EXIT);
      // A catch speaks in place of the next item's prompts, even of an item that it picks (§5.3.6).
      prompting = handled.reprompt;
    }
  }
  return jump;
}

/** Runs the declarations of a document or a form, in order. */
export async function initialize(owner: Element, context: Context, counts: EventCounts): Promise<Jump | undefined> {
  const { scope, items, call } = context;
  const parameters = new Set(items && call?.parameters);
  if (items) call?.parameters.clear();
  const steps = owner
    .children('var', 'assign', 'script', 'data', ...FORM_ITEMS)
    .map((element) => async (): Promise<unknown> => {
      const { name = '' } = element.attributes;
      if (FORM_ITEMS.includes(element.name)) return at(element, () => items?.initialize(element));
      if (call && element.name === 'var' && parameters.delete(name))
        return scope.share([name], call.holder, ['parameters', name]);
      return execute(owner, context, [element]);
    });
  const checkParameters = (): void => {
    const [stray] = parameters;
    if (stray)
      throw new ThrownEvent('error.semantic', owner.position, `this form has no <var> for the parameter "${stray}"`);
  };
  let firstItem: Jump | undefined;
  for (const step of [...steps, checkParameters]) {
    try {
      await step();
    } catch (error) {
      const { jump } = await handle(error, context, counts);
      // The form goes on, so it needs the rest of its variables.
      if (jump?.to === 'item') firstItem = jump;
      // Otherwise a fault ends a form (appendix C), whereas a document goes on.
      else if (jump || items) return jump ?? EXIT;
    }
  }
  return firstItem;
}

function visit(item: Element, items: FormItems, context: Context, prompting: boolean): Promise<Jump | undefined> {
  noteStep(context, item);
  const visitor = VISITORS[item.name];
  if (!visitor) {
    items.fill(item, true);
    return execute(item, { ...context, scope: context.scope.child() });
  }
  if (prompting) queueItemPrompts(item, ++items.countersOf(item).prompts, context);
  return visitor(item, items, context);
}
