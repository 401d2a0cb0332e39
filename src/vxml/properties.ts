import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import type { Context } from './context.js';
import { ThrownEvent } from './events.js';

const DEFAULTS = {
  bargein: 'true',
  fetchtimeout: '10s',
  interdigittimeout: '3s',
  termchar: '#',
  termtimeout: '0s',
  timeout: '5s',
};

type PropertyName = keyof typeof DEFAULTS;

/** The innermost declaration. Within one element, the last wins (§6.3). */
function declarationOf(name: PropertyName, { ancestry }: Context): Element | undefined {
  for (const owner of ancestry) {
    const declaration = owner.children('property').findLast(({ attributes }) => attributes.name === name);
    if (declaration) return declaration;
  }
  return undefined;
}

export function property(name: PropertyName, context: Context): string {
  return declarationOf(name, context)?.attributes.value ?? DEFAULTS[name];
}

/** In milliseconds. An attribute of the same name on `element` overrides the property. */
export function timeProperty(name: PropertyName, context: Context, element: Element): number {
  const own = element.attributes[name];
  return own === undefined
    ? readTime(property(name, context), declarationOf(name, context) ?? element)
    : readTime(own, element);
}

export function readTime(text: string, element: Element): number {
  const milliseconds = parseDuration(text);
  if (milliseconds !== undefined) return milliseconds;
  throw new ThrownEvent('error.semantic', element.position, `"${text}" is not a time such as 3s or 500ms`);
}
