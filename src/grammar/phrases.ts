import type { Data } from '../document/script/scope.js';
import { fixedGrammar, token } from './fixed-grammar.js';
import type { Grammar } from './grammar.js';
import { DEFAULT_LANGUAGE, type Expansion, sequenceOf } from './srgs/model.js';
import { wordsOf } from './words.js';

/** The grammar grows with the square of this. A longer phrase must be said whole. */
const MAX_APPROXIMATE_WORDS = 40;

export interface PhraseOptions {
  /** Whether some of the words, in their order, will do. */
  readonly approximate?: boolean;
  readonly language?: string;
}

/** The voice grammar of a VoiceXML `<choice>` or `<option>`. Without words it matches nothing. */
export function phrases(text: string, meaning: Data, options: PhraseOptions = {}): Grammar {
  const { approximate = false, language = DEFAULT_LANGUAGE } = options;
  return fixedGrammar({ text, meaning, approximate }, { mode: 'voice', language }, () => {
    const words = wordsOf(text, 'voice').map(token);
    if (words.length === 0) return [];
    const isLoose = approximate && words.length <= MAX_APPROXIMATE_WORDS;
    return [{ phrase: isLoose ? someOf(words) : sequenceOf(words), meaning }];
  });
}

/** Any one word, and then any of those after it. */
function someOf(words: readonly Expansion[]): Expansion {
  const optional = words.map((item): Expansion => ({ kind: 'repeat', item, min: 0, max: 1 }));
  return { kind: 'choice', items: words.map((word, index) => sequenceOf([word, ...optional.slice(index + 1)])) };
}
