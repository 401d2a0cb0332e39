// What a caller may press or say.
import type { Element } from '../document/element.js';
import { fixedGrammar, token } from '../grammar/fixed-grammar.js';
import type { Grammar } from '../grammar/grammar.js';
import { DEFAULT_LANGUAGE, sequenceOf } from '../grammar/srgs/model.js';
import { wordsOf } from '../grammar/words.js';

/** Ends an entry. Alone, it keeps, skips or goes on. */
export const POUND = '#';

/** Any keys but the pound key, up to a length. */
export function anyKeys(most: number): Grammar {
  const fits = (keys: string): boolean => keys !== '' && !keys.includes(POUND);
  return {
    mode: 'dtmf',
    remote: { uri: `builtin:dtmf/digits?maxlength=${most}` },
    match: (keys) => ({ complete: fits(keys), extensible: fits(keys) && keys.length < most }),
    interpret: async (keys) => keys,
  };
}

/** One grammar for a whole menu. */
export function spoken(
  meanings: readonly (readonly [phrase: string, meaning: string])[],
  language = DEFAULT_LANGUAGE,
): Grammar {
  return fixedGrammar({ spoken: meanings.flat() }, { mode: 'voice', language }, () =>
    meanings
      .flatMap(([phrase, meaning]) => waysToSay(phrase, language).map((way) => [way, meaning] as const))
      .map(([phrase, meaning]) => ({
        words: wordsOf(phrase.replace(/[^\p{L}\p{M}\p{N}'’.]+/gu, ' '), 'voice'),
        meaning,
      }))
      .filter(({ words }) => words.length > 0)
      .map(({ words, meaning }) => ({ phrase: sequenceOf(words.map(token)), meaning })),
  );
}

/** A caller who has heard "&" says "and". */
function waysToSay(phrase: string, language: string): string[] {
  return /^en\b/i.test(language) && phrase.includes('&') ? [phrase, phrase.replaceAll('&', ' and ')] : [phrase];
}

/** The URL in a `grammar` attribute, which is `url(…)` or plainly a URL. */
export function grammarReference({ attributes }: Element): string | undefined {
  const text = attributes.grammar?.trim() ?? '';
  const wrapped = /^url\((.*)\)$/is
    .exec(text)?.[1]
    ?.trim()
    .replace(/^["']|["']$/g, '');
  return (
    wrapped ?? (/^(builtin|https?|file):|^\S+\.(grxml|gram|abnf|srgs|xml)([?#]\S*)?$/i.test(text) ? text : undefined)
  );
}

/** The phrases in a `grammar` attribute that is no URL. */
export function phrasesOf(element: Element): string[] {
  const phrases = grammarReference(element) ? [] : (element.attributes.grammar?.split(/[,;|]/, 100) ?? []);
  return phrases.map((phrase) => phrase.trim().replace(/^["']|["']$/g, '')).filter(Boolean);
}
