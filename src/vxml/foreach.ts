// `<foreach>` (VoiceXML 2.1 §6).
import type { Element } from '../document/element.js';
import type { Scope } from '../document/script/scope.js';
import { ThrownEvent } from './events.js';

const MAX_ITEMS = 100_000;

/** Sets the variable to each item of a shallow copy of the array in turn, and yields its index. */
export function* iterate(element: Element, scope: Scope): Generator<number> {
  const [item, { position }] = [element.required('item'), element];
  // Loops may nest, so each has a name of its own for its copy.
  const copy = `$foreach$${position.line}$${position.column}`;
  scope.declare(copy, element.required('array'));
  if (!scope.test(`Array.isArray(${copy})`)) throw new ThrownEvent('error.semantic', position, 'array is not an array');
  const length = Number(scope.text(`${copy}.length`));
  if (length > MAX_ITEMS) throw new ThrownEvent('error.semantic', position, `array has more than ${MAX_ITEMS} items`);
  scope.declare(copy, `${copy}.slice()`);
  for (let index = 0; index < length; index++) {
    scope.declare(item, `${copy}[${index}]`);
    yield index;
  }
}
