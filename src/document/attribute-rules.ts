import type { Element } from './element.js';

export interface AttributeRule {
  readonly required?: readonly string[];
  readonly exactlyOne?: readonly string[];
  readonly atMostOne?: readonly string[];
}

/** Throws a `DocumentError` at the first element below `root` that breaks its rule. */
export function checkAttributes(root: Element, rules: Readonly<Record<string, AttributeRule>>): void {
  for (const element of root.descendants()) {
    const { required = [], exactlyOne, atMostOne } = rules[element.name] ?? {};
    for (const name of required) element.required(name);
    const given = (names: readonly string[] = []) => names.filter((name) => element.attributes[name] !== undefined);
    for (const [first, second] of [given(exactlyOne), given(atMostOne)])
      if (second) element.fail(`<${element.name}> cannot have both "${first}" and "${second}"`);
    if (exactlyOne && given(exactlyOne).length === 0)
      element.fail(`<${element.name}> needs one of: ${exactlyOne.join(', ')}`);
  }
}
