import { type Content, Element } from './element.js';

/** The content of the first branch of an `<if>` whose condition holds. */
export function chooseBranch(conditional: Element, holds: (branch: Element) => boolean): Content[] {
  const chosen: Content[] = [];
  let taking = holds(conditional);
  for (const item of conditional.content) {
    if (item instanceof Element && (item.name === 'elseif' || item.name === 'else')) {
      if (taking) break;
      taking = item.name === 'else' || holds(item);
    } else if (taking) {
      chosen.push(item);
    }
  }
  return chosen;
}
