// The process phase: a result fills items, and that sets off `<filled>` (§2.4, §3.1.6).
import type { Element } from '../document/element.js';
import { type Data, type DataRecord, isRecord } from '../document/script/scope.js';
import type { Context, Jump } from './context.js';
import { execute } from './executable.js';
import { type FormItems, within } from './form-items.js';
import { isSecret } from './input.js';

/** Its cause arose in a `<filled>`, whose own item's catches apply. One of the form has no item. */
export class FilledError extends Error {
  constructor(
    cause: unknown,
    readonly item?: Element,
  ) {
    super('', { cause });
  }
}

/** The result of an item's own grammar, which is the item's as a whole unless it has the item's slot. */
export function fillItem(
  item: Element,
  result: DataRecord,
  items: FormItems,
  context: Context,
): Promise<Jump | undefined> {
  const part = slotIn(result.interpretation, item);
  items.fill(item, part === undefined ? result.interpretation : part, result);
  return runFilled([item], items, context);
}

/** The result of a form's grammar, which fills each item whose slot it has, even one that is filled. */
export function fillFromForm(result: DataRecord, items: FormItems, context: Context): Promise<Jump | undefined> {
  const filled = items.inputs.filter((item) => slotIn(result.interpretation, item) !== undefined);
  for (const item of filled) {
    const value = slotIn(result.interpretation, item);
    if (isSecret(within(item, context))) context.session.hide([value, result.utterance]);
    items.fill(item, value, result);
  }
  return runFilled(filled, items, context);
}

/** Runs, in document order, each `<filled>` that these items set off. */
export async function runFilled(
  filled: readonly Element[],
  items: FormItems,
  context: Context,
): Promise<Jump | undefined> {
  const run = (action: Element, item?: Element): Promise<Jump | undefined> =>
    execute(action, { ...within(item, context), scope: context.scope.child() }).catch((cause) =>
      Promise.reject(new FilledError(cause, item)),
    );
  if (filled.length > 0) for (const initial of items.form.children('initial')) items.fill(initial, true);
  for (const child of items.form.elements) {
    const own = filled.includes(child);
    for (const action of own ? child.children('filled') : [child]) {
      // An earlier action may have cleared what this one waits for.
      if (!(own ? items.isFilled(child) : triggers(action, filled, items))) continue;
      const jump = await run(action, own ? child : undefined);
      if (jump) return jump;
    }
  }
  return undefined;
}

function triggers(action: Element, filled: readonly Element[], items: FormItems): boolean {
  if (action.name !== 'filled') return false;
  const named = (name: string): Element => items.named(name) ?? action.fail(`this form has no item named "${name}"`);
  const listed = action.list('namelist');
  const watched = listed?.length ? listed.map(named) : items.inputs;
  const isFilled = (item: Element): boolean => items.isFilled(item);
  return (
    watched.some((item) => filled.includes(item)) &&
    (action.attributes.mode === 'any' ? watched.some(isFilled) : watched.every(isFilled))
  );
}

function slotIn(interpretation: Data, { attributes: { name, slot = name } }: Element): Data {
  const step = (value: Data, key: string): Data =>
    isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return slot?.split('.').reduce(step, interpretation);
}
