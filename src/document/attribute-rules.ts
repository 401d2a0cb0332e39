import type { Element } from './element.js';

export interface AttributeRule {
  readonly required?: readonly string[];
  readonly exactlyOne?: readonly string[];
  readonly atMostOne?: readonly string[];
}

/** Throws a `DocumentError` at the first element below `root` that breaks its rule. */
export function checkAttributes(root: Element, rules: Readonly<Record<string, AttributeRule>>): void {
  for (const element of root.descendants()) {
    const { required = [], exactlyOne, atMostOne = exactlyOne ?? [] } = rules[element.name] ?? {};
    for (const name of required) element.required(name);
    const given = atMostOne.filter((name) => element.attributes[name] !== undefined);
    if (given.length > 1) element.fail(`<${element.name}> cannot have both "${given[0]}" and "${given[1]}"`);
    if (exactlyOne && given.length === 0) element.fail(`<${element.name}> needs one of: ${exactlyOne.join(', ')}`);
  }
}
