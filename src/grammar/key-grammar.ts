import type { Data } from '../document/script/scope.js';

/** How the keys so far stand against a grammar. */
export interface KeyMatch {
  /** Present if they are a whole phrase. */
  readonly result?: { readonly interpretation: Data };
  /** Whether more keys could make one. */
  readonly extensible: boolean;
}

export interface KeyGrammar {
  match(keys: string): KeyMatch;
}

/** A grammar of fixed key sequences, each with its meaning. */
export function sequences(meanings: Readonly<Record<string, Data>>): KeyGrammar {
  return {
    match: (keys) => ({
      result: Object.hasOwn(meanings, keys) ? { interpretation: meanings[keys] } : undefined,
      extensible: Object.keys(meanings).some((sequence) => sequence !== keys && sequence.startsWith(keys)),
    }),
  };
}
