import type { Element } from './element.js';
import type { Findings, Problem } from './findings.js';
import { suggestion } from './spelling.js';

export type Attributes = Record<string, string | undefined>;

/** All the attributes that an element has. */
export interface AttributeRule {
  readonly required?: readonly string[];
  readonly exactlyOne?: readonly string[];
  /** Groups, each of which allows one. */
  readonly atMostOne?: readonly (readonly string[])[];
  readonly optional?: readonly string[];
}

export function attributesOf({
  required = [],
  exactlyOne = [],
  atMostOne = [],
  optional = [],
}: AttributeRule): string[] {
  return [...required, ...exactlyOne, ...atMostOne.flat(), ...optional];
}

/** Any element may declare namespaces and schemas. */
export function isDeclaration(attribute: string): boolean {
  return /^(xmlns|xsi:)/.test(attribute);
}

export function unknownAttribute(element: string, attribute: string, known: readonly string[]): Problem {
  return () => `<${element}> has no attribute "${attribute}"; it is ignored${suggestion(attribute, known)}`;
}

export function checkAttributes(element: Element, rule: AttributeRule, findings: Findings): void {
  const { required = [], exactlyOne = [], atMostOne = [] } = rule;
  const given = (names: readonly string[]) => names.filter((name) => element.attributes[name] !== undefined);
  for (const name of required.filter((one) => element.attributes[one] === undefined))
    findings.error(element, `<${element.name}> needs the attribute "${name}"`);
  for (const [first, second] of [exactlyOne, ...atMostOne].map(given))
    if (second) findings.error(element, `<${element.name}> cannot have both "${first}" and "${second}"`);
  if (exactlyOne.length > 0 && given(exactlyOne).length === 0)
    findings.error(element, `<${element.name}> needs one of: ${exactlyOne.join(', ')}`);
}
