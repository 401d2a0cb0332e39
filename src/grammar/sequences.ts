import type { Data } from '../document/script/scope.js';
import type { Grammar } from './grammar.js';

/** A grammar of fixed key sequences, each with its meaning. */
export function sequences(meanings: Readonly<Record<string, Data>>): Grammar {
  return {
    mode: 'dtmf',
    get remote(): never {
      throw new Error('not written yet');
    },
    match: (keys) => ({
      complete: Object.hasOwn(meanings, keys),
      extensible: Object.keys(meanings).some((sequence) => sequence !== keys && sequence.startsWith(keys)),
    }),
    interpret: async (keys) => meanings[keys],
  };
}
