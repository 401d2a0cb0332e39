// `<field>` and `<initial>`: listening, and what a match leads to (§2.1.6.2).
import type { Input } from '../../call/input.js';
import type { Element } from '../../document/element.js';
import type { DataRecord } from '../../document/script/scope.js';
import { type Context, documentOf, EXIT, type Jump, literalOr } from '../context.js';
import { eventFor, hangup, ThrownEvent } from '../events.js';
import { eventOf } from '../executable.js';
import { fillFromForm, fillItem } from '../filled.js';
import type { FormItems } from '../form-items.js';
import { type ActiveGrammar, activeGrammars } from '../grammars.js';
import { listen, noteResult } from '../input.js';
import { findForm, navigate, toForm } from '../navigation.js';

export async function collect(item: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  if (context.session.hungUp) return EXIT;
  const grammars = await activeGrammars(item, context);
  const input = await listen(item, grammars, context);
  if (input.type === 'hangup') throw hangup(item, context);
  if (input.type === 'unavailable')
    throw new ThrownEvent('error.noresource', item.position, 'no speech recognizer is available');
  const result = noteResult(input, context);
  if (input.type !== 'match')
    throw new ThrownEvent(input.type === 'maxspeech' ? 'maxspeechtimeout' : input.type, item.position);
  const owner = ownerOfMatch(input, grammars);
  return owner ? leadOn(owner, result, items, context) : fillItem(item, result, items, context);
}

/** Nothing if it is the item's own. */
export function ownerOfMatch(input: Input, grammars: readonly ActiveGrammar[]): Element | undefined {
  return grammars.find(({ grammar }) => 'candidates' in input && grammar === input.candidates[0]?.grammar)?.owner;
}

/** Acts on a match of a link, a choice or a form. */
export async function leadOn(
  owner: Element,
  result: DataRecord,
  items: FormItems,
  context: Context,
): Promise<Jump | undefined> {
  if (owner === items.form) return fillFromForm(result, items, context);
  const document = documentOf(owner, context);
  if (owner.name === 'form') return { ...toForm(owner, document, context), result };
  try {
    const next = literalOr(owner, 'next', 'expr', context.scope);
    if (next === undefined) throw eventOf(owner, context);
    // A root's link leads on from the leaf (§2.5), unless only the root can be meant.
    const fromLeaf = owner.name === 'link' && (!next.startsWith('#') || findForm(context.document, next));
    return await navigate(owner, next, context, { from: fromLeaf ? context.document : document });
  } catch (error) {
    throw eventFor(error, owner);
  }
}
