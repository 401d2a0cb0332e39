import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import type { FetchRequest } from '../document/resource.js';
import type { Context } from './context.js';
import { ThrownEvent } from './events.js';

const DEFAULTS = {
  bargein: 'true',
  bargeintype: 'speech',
  inputmodes: 'dtmf voice',
  maxspeechtimeout: '20s',
  fetchtimeout: '10s',
  interdigittimeout: '3s',
  termchar: '#',
  termtimeout: '0s',
  timeout: '5s',
  universals: 'none',
};

type PropertyName = keyof typeof DEFAULTS;

/** The innermost declaration. Within one element, the last wins (§6.3). */
export function declarationOf(name: string, { ancestry }: Pick<Context, 'ancestry'>): Element | undefined {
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

/** For a property whose default is the recognizer's. */
export function optionalTime(name: string, context: Context): number | undefined {
  const declaration = declarationOf(name, context);
  return declaration && readTime(declaration.required('value'), declaration);
}

export function numberProperty(
  name: string,
  context: Context,
  least: number,
  most = Number.POSITIVE_INFINITY,
): number | undefined {
  const declaration = declarationOf(name, context);
  const value = Number(declaration?.attributes.value?.trim() || Number.NaN);
  if (!declaration || (value >= least && value <= most)) return declaration && value;
  const range = most > 1 ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new ThrownEvent('error.semantic', declaration.position, `${name} must be a number ${range}`);
}

export function allProperties({ ancestry }: Context): Record<string, string> {
  const declarations = ancestry.toReversed().flatMap((owner) => owner.children('property'));
  return Object.fromEntries(declarations.map((one) => [one.required('name'), one.required('value')]));
}

/** The document's, or else its application root's. */
export function localeOf({ ancestry }: Pick<Context, 'ancestry'>): string | undefined {
  return ancestry.find(({ name, attributes }) => name === 'vxml' && attributes['xml:lang'])?.attributes['xml:lang'];
}

/** How an element fetches a resource of this kind (§6.1). */
export function fetching(
  kind: 'document' | 'script' | 'audio' | 'grammar' | 'data',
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
