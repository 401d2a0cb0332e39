import { token } from './fixed-grammar.js';
import type { Grammar } from './grammar.js';
import { sequenceOf } from './srgs/model.js';
import { SrgsGrammar } from './srgs-grammar.js';
import { wordsOf } from './words.js';

/** The last one for each grammar, since its lead-ins seldom differ. */
const made = new WeakMap<Grammar, { readonly key: string; readonly grammar: Grammar }>();

/** The phrases of a voice grammar after one of these, with the same meanings. Nothing for a vendor's grammar. */
export function withLeadIns(grammar: Grammar, leadIns: readonly string[]): Grammar | undefined {
  if (!(grammar instanceof SrgsGrammar) || leadIns.length === 0) return undefined;
  const key = leadIns.join('\n');
  if (made.get(grammar)?.key !== key) {
    const items = leadIns.map((leadIn) => sequenceOf(wordsOf(leadIn, 'voice').map(token)));
    made.set(grammar, { key, grammar: grammar.after({ kind: 'choice', items }) });
  }
  return made.get(grammar)?.grammar;
}
