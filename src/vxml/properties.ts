import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import type { FetchRequest } from '../document/resource.js';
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
function declarationOf(name: string, { ancestry }: Context): Element | undefined {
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

/** How an element fetches a resource of this kind (§6.1). */
export function fetching(
  kind: 'document' | 'script' | 'audio',
  element: Element,
  context: Context,
): Omit<FetchRequest, 'url'> {
  const { document, session } = context;
  const [maxAge, maxStale] = ['maxage', 'maxstale'].map((name) => {
    const text = element.attributes[name] ?? declarationOf(kind + name, context)?.attributes.value;
    if (text === undefined || /^\d+s?$/.test(text)) return text === undefined ? undefined : Number.parseInt(text, 10);
    throw new ThrownEvent('error.semantic', element.position, `${name} is not a number of seconds`);
  });
  const timeout = timeProperty('fetchtimeout', context, element);
  return { referrer: document.url, timeout, maxAge, maxStale, cookies: session.cookies, signal: session.signal };
}

export function readTime(text: string, element: Element): number {
  const milliseconds = parseDuration(text);
  if (milliseconds !== undefined) return milliseconds;
  throw new ThrownEvent('error.semantic', element.position, `"${text}" is not a time such as 3s or 500ms`);
}
