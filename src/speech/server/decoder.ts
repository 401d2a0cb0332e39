import type { Grammar } from '../../grammar/grammar.js';

export interface WeightedGrammar {
  readonly grammar: Grammar;
  readonly weight: number;
}

export interface Heard {
  /** With spaces between them, as the grammar spells them. */
  readonly words: string;
  /** From 0 to 1, if the decoder has such a figure. */
  readonly confidence?: number;
}

/** Turns an utterance into words. */
export interface Decoder {
  /** Throws if it cannot listen for this voice grammar, and says why. */
  check?(grammar: Grammar): void;
  /** Takes 8 kHz audio. Gives the best first, or none. The signal says that nobody waits any more. */
  decode(samples: Int16Array, grammars: readonly WeightedGrammar[], signal: AbortSignal): Promise<readonly Heard[]>;
}
