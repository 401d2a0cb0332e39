// Grammars in pocketsphinx's finite-state format.
import type { Arc, Grammar } from '../../../grammar/grammar.js';
import { type Dictionary, PHONE_WORDS } from './dictionary.js';

const MAX_ARCS = 20_000;
/** The chances of a word, of leaving the grammars, and of each phone from then on. They set how much is rejected. */
const WORD_CHANCE = 0.1;
const OUTSIDE_CHANCE = 1e-4;
const PHONE_CHANCE = 0.03;
const LEAST_CHANCE = 1e-6;
const [START, FINAL, OUTSIDE, FIRST_FREE_STATE] = [0, 1, 2, 3];

/** A grammar's graph in the dictionary's words. */
export interface SpokenGraph {
  readonly start: number;
  readonly final: number;
  readonly states: number;
  readonly arcs: readonly Arc[];
  /** The grammar's words that the dictionary lacks, by the words that stand for them. */
  readonly spellings: ReadonlyMap<string, string>;
}

/** Throws if the decoder cannot take the grammar. */
export function spokenGraph(grammar: Grammar, dictionary: Dictionary): SpokenGraph {
  if (!grammar.graph) throw new Error('pocketsphinx cannot read this format of grammar');
  const { start, final, arcs: written } = grammar.graph();
  if (written.length > MAX_ARCS) throw new Error(`the grammar has more than ${MAX_ARCS} steps`);
  let states = 1 + written.reduce((last, { from, to }) => Math.max(last, from, to), Math.max(start, final));
  // The likeliest step from each state is free, or a long list would lose to the path outside the grammar.
  const likeliest = new Float64Array(states);
  for (const { from, weight = 1 } of written) likeliest[from] = Math.max(likeliest[from] ?? 0, weight);
  const spellings = new Map<string, string>();
  const arcs = written.flatMap(({ from, to, word, weight: chance = 1 }): Arc[] => {
    const weight = chance / (likeliest[from] ?? 1);
    if (word === undefined) return [{ from, to, weight }];
    const parts = dictionary.pronounce(word);
    if (!parts)
      throw new Error(`pocketsphinx's English dictionary lacks the word ${JSON.stringify(word.slice(0, 40))}`);
    if (parts.join(' ') !== word) spellings.set(parts.join(' '), word);
    return parts.map((part, index) => ({
      from: index === 0 ? from : states - 1,
      to: index === parts.length - 1 ? to : states++,
      word: part,
      weight: index === 0 ? weight * WORD_CHANCE : 1,
    }));
  });
  return { start, final, states, arcs, spellings };
}

/** The graphs side by side, and beside them a loop of phones that takes any other speech. */
export function writeFsg(choices: readonly { graph: SpokenGraph; weight: number }[]): string {
  const lines: string[] = [];
  const add = (from: number, to: number, chance: number, word = ''): void => {
    lines.push(`TRANSITION ${from} ${to} ${Math.max(chance, LEAST_CHANCE)} ${word}`);
  };
  for (const phone of PHONE_WORDS) {
    add(START, OUTSIDE, OUTSIDE_CHANCE, phone);
    add(OUTSIDE, OUTSIDE, PHONE_CHANCE, phone);
  }
  add(OUTSIDE, FINAL, 1);
  const heaviest = Math.max(...choices.map(({ weight }) => weight));
  let base = FIRST_FREE_STATE;
  for (const { graph, weight } of choices) {
    add(START, base + graph.start, weight / heaviest);
    for (const { from, to, weight = 1, word } of graph.arcs) add(base + from, base + to, weight, word);
    add(base + graph.final, FINAL, 1);
    base += graph.states;
  }
  return `FSG_BEGIN request\nNUM_STATES ${base}\nSTART_STATE ${START}\nFINAL_STATE ${FINAL}\n${lines.join('\n')}\nFSG_END\n`;
}

/** What was heard, with the grammar's own spelling wherever other words stood in. */
export function respell(heard: string, { spellings }: SpokenGraph): string {
  let text = ` ${heard.replaceAll(' ', '  ')} `;
  for (const [spoken, word] of [...spellings].sort(([a], [b]) => b.length - a.length))
    text = text.replaceAll(` ${spoken.replaceAll(' ', '  ')} `, () => ` ${word} `);
  return text.trim().replaceAll('  ', ' ');
}
