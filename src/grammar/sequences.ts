import type { Data } from '../document/script/scope.js';
import { fixedGrammar, token } from './fixed-grammar.js';
import type { Grammar } from './grammar.js';
import { sequenceOf } from './srgs/model.js';
import { wordsOf } from './words.js';

/** A grammar of fixed key sequences, each with its meaning. */
export function sequences(meanings: Readonly<Record<string, Data>>): Grammar {
  const entries = Object.entries(meanings);
  return fixedGrammar(entries, { mode: 'dtmf' }, () =>
    entries.map(([keys, meaning]) => ({ phrase: sequenceOf(wordsOf(keys, 'dtmf').map(token)), meaning })),
  );
}
