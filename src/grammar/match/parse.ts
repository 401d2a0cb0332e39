import { DocumentError, type Position } from '../../document/position.js';
import type { Tag } from '../srgs/model.js';
import type { Item } from './chart.js';
import type { RuleUse } from './nodes.js';

/** Rules that match nothing can still double each other, so a short input may have a vast parse. */
const MAX_VISITS = 50_000;

/** SRGS's logical parse (appendix H), flat and in order. Tokens are spelt as in the grammar. */
export type Step =
  | Tag
  | { readonly kind: 'token'; readonly text: string }
  | ({ readonly kind: 'enter' } & RuleUse)
  | ({ readonly kind: 'leave' } & RuleUse);

interface Visit {
  readonly item: Item;
  readonly derivation: 'best' | 'first';
  readonly leaving?: true;
}

export function stepsOf(whole: Item, position: Position): Step[] {
  const steps: Step[] = [];
  const open = new Set<Item>();
  const circular = new Set<Item>();
  const pending: Visit[] = [{ item: whole, derivation: 'best' }];
  let visits = 0;
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    if (++visits > MAX_VISITS) throw new DocumentError(position, 'the phrase passes through too many rules and tags');
    const { item, leaving } = visit;
    const { node } = item;
    // A rule that matches the same words within itself could do so for ever.
    if (!leaving && open.has(item)) circular.add(item);
    const derivation = circular.has(item) ? 'first' : visit.derivation;
    if (node.kind === 'token') steps.push({ kind: 'token', text: node.text });
    if (node.kind === 'tag') steps.push(node.tag);
    if (node.kind === 'reference') {
      steps.push({ kind: leaving ? 'leave' : 'enter', target: node.target, name: node.name, uri: node.uri });
      if (leaving) {
        open.delete(item);
        continue;
      }
      open.add(item);
      pending.push({ item, derivation, leaving: true });
    }
    for (let part: Item | undefined = item; part; part = part[derivation].previous) {
      const { child } = part[derivation];
      if (child) pending.push({ item: child, derivation });
    }
  }
  return steps;
}
