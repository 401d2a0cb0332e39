// The meaning in NLSML's <instance>: text, JSON, or the XML form of SISR §7.
import type { Element } from '../../../document/element.js';
import type { Data } from '../../../document/script/scope.js';

const MAX_JSON_DEPTH = 100;
/** Nuance adds these beside the grammar's own slots. */
const VENDOR_PREFIX = 'SWI_';

export function localName({ name }: Element): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Nothing for an empty instance. */
export function meaningOf(instance: Element): Data {
  if (slotsOf(instance).length > 0 || isList(instance)) return dataOf(instance);
  const vendor = (name: string): Element | undefined => instance.children(VENDOR_PREFIX + name)[0];
  const text = instance.text.trim();
  if (text) return jsonIn(text) ?? text;
  const standIn = vendor('meaning') ?? vendor('literal');
  return standIn && meaningOf(standIn);
}

function slotsOf({ elements }: Element): Element[] {
  return elements.filter(({ name }) => !name.startsWith(VENDOR_PREFIX));
}

function attribute({ attributes }: Element, local: string): string | undefined {
  return Object.entries(attributes).find(([name]) => name === local || name.endsWith(`:${local}`))?.[1];
}

function isList(element: Element): boolean {
  const slots = slotsOf(element);
  if (slots.length === 0) return attribute(element, 'length') === '0';
  const counted = attribute(element, 'length') !== undefined;
  return slots.every((slot) => localName(slot) === 'item' && (counted || attribute(slot, 'index') !== undefined));
}

function dataOf(element: Element): Data {
  const slots = slotsOf(element);
  const indexOf = (item: Element): number => Number(attribute(item, 'index')) || 0;
  if (isList(element)) return slots.sort((a, b) => indexOf(a) - indexOf(b)).map(dataOf);
  if (slots.length === 0) return element.text.trim();
  const byName = new Map<string, Data[]>();
  for (const slot of slots) {
    const values = byName.get(localName(slot)) ?? [];
    values.push(dataOf(slot));
    byName.set(localName(slot), values);
  }
  return Object.fromEntries([...byName].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

/** Only an object or an array, since `007` or `true` may well be meant as text. */
function jsonIn(text: string): Data {
  if (!/^[[{]/.test(text)) return undefined;
  try {
    const data: Data = JSON.parse(text);
    return isShallow(data, MAX_JSON_DEPTH) ? data : undefined;
  } catch {
    return undefined;
  }
}

function isShallow(data: Data, depth: number): boolean {
  if (typeof data !== 'object' || data === null) return true;
  return depth > 0 && Object.values(data).every((value) => isShallow(value, depth - 1));
}
