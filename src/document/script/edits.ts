// Changes to a context's variables that run no code of a document. They are gathered, and made in one go by a
// function that every context starts with, since compiling each as a script would cost most of a call's set-up.

/** The sandbox's array of scope objects, outermost first. */
export const SCOPES = '$scopes$';

/** A scope's depth, and then the names that lead from it to a variable or a property. */
export type Place = readonly [depth: number, ...names: string[]];

export type Edit =
  | readonly ['seed', state: readonly number[]]
  /** Starts a scope, and ends any at that depth or deeper. */
  | readonly ['open', depth: number]
  | readonly ['alias' | 'declare' | 'remove' | 'freeze', Place]
  | readonly ['set', Place, value?: unknown]
  | readonly ['merge', Place, properties: unknown, cleared: readonly string[]]
  | readonly ['share', Place, source: Place]
  | readonly ['defer', Place, code: string];

/** It may end a list of edits. The answer is the JSON of what is there, or its type. */
export type Question = readonly ['read' | 'type', Place];

/**
 * Gives the function, which takes a list of edits as JSON. An edit that a script has made impossible, as by
 * freezing an object, is left out. Each context has its own `Math.random` (xorshift128), or all would draw alike.
 */
export const EDITOR = `const ${SCOPES} = [];
(() => {
  const { parse, stringify } = JSON, { assign, defineProperty, freeze } = Object, run = eval;
  let a, b, c, d;
  const next = () => {
    const t = a ^ (a << 11);
    a = b; b = c; c = d;
    return (d ^= (d >>> 19) ^ t ^ (t >>> 8));
  };
  Math.random = () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;

  const follow = (place, steps) => {
    let value = ${SCOPES};
    for (let step = 0; step < steps; step++) value = value[place[step]];
    return value;
  };
  const editors = {
    alias: (holder, name) => defineProperty(holder, name, { __proto__: null, value: holder }),
    declare: (holder, name) => (holder[name] = holder[name]),
    remove: (holder, name) => delete holder[name],
    freeze: (holder, name) => freeze(holder[name]),
    set: (holder, name, value) => (holder[name] = value),
    share: (holder, name, source) => (holder[name] = follow(source, source.length)),
    merge(holder, name, properties, cleared) {
      const object = (holder[name] ??= {});
      for (let index = 0; index < cleared.length; index++) object[cleared[index]] = undefined;
      assign(object, properties);
    },
    defer(holder, name, code, value) {
      defineProperty(holder, name, { __proto__: null, enumerable: true, get: () => (value ??= run(code)) });
    },
  };
  return (json) => {
    const edits = parse(json);
    for (let index = 0; index < edits.length; index++) {
      const { 0: kind, 1: place, 2: first, 3: second } = edits[index];
      if (kind === 'seed') ({ 0: a, 1: b, 2: c, 3: d } = place);
      else if (kind === 'open') ${SCOPES}[(${SCOPES}.length = place)] = { __proto__: null };
      else if (kind === 'read') return stringify(follow(place, place.length));
      else if (kind === 'type') return typeof follow(place, place.length);
      else try { editors[kind](follow(place, place.length - 1), place[place.length - 1], first, second); } catch {}
    }
  };
})()`;
