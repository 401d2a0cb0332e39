/**
 * The same as `{ ...base, ...more }`, for what every call does. In Node 20 that literal gives each result a hidden
 * class of its own if it adds a property, and then all code that reads the result misses its inline caches.
 */
export function extend<Base extends object, const More extends object>(
  base: Base,
  more: More,
): Omit<Base, keyof More> & More {
  // The first spread is the one that is cloned, so it is an empty one.
  return { ...{}, ...base, ...more };
}
