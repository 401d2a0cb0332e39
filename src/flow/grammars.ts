import { DocumentError } from '../document/position.js';
import { fixedGrammar, token } from '../grammar/fixed-grammar.js';
import type { Grammar, Mode } from '../grammar/grammar.js';
import { DEFAULT_LANGUAGE, sequenceOf } from '../grammar/srgs/model.js';
import { wordsOf } from '../grammar/words.js';
import type { GrammarSource, Groups } from './question.js';
import type { Session } from './session.js';
import { outsideFlows } from './strays.js';

/** Rejects with a `DocumentError`. */
export async function loadGrammar(source: GrammarSource, mode: Mode, session: Session): Promise<Grammar> {
  if (!('src' in source || 'text' in source)) return groupsGrammar(source, mode, session);
  const { grammars } = session.services;
  const language = session.settings.locale;
  const grammar = await outsideFlows(() =>
    'src' in source
      ? grammars.load(session.requestFor(source.src), { mode })
      : grammars
          .fromText(source.text, { base: session.url, mode, language })
          .catch((error) => placeInText(error, session)),
  );
  if (grammar.mode === mode) return grammar;
  throw new TypeError(`a question's grammar for ${mode === 'dtmf' ? 'keys' : 'voice'} has the mode ${grammar.mode}`);
}

/** Each phrase means the index of its group. */
export function groupsGrammar(groups: Groups, mode: Mode, { settings }: Session): Grammar {
  const language = mode === 'voice' ? (settings.locale ?? DEFAULT_LANGUAGE) : undefined;
  return fixedGrammar({ groups }, { mode, language }, () =>
    groups.flatMap((phrases, meaning) =>
      [...new Set(phrases.flatMap((phrase) => waysToSay(phrase, language)))]
        .map((phrase) => wordsOf(phrase, mode).map(token))
        .filter((words) => words.length > 0)
        .map((words) => ({ phrase: sequenceOf(words), meaning })),
    ),
  );
}

/** A caller who has heard "&" says "and". */
function waysToSay(phrase: string, language = ''): string[] {
  return /^en\b/i.test(language) ? [phrase, phrase.replaceAll('&', ' and ')] : [phrase];
}

/** A line and column within grammar text would be taken for the flow's own. */
function placeInText(error: unknown, { url }: Session): never {
  if (!(error instanceof DocumentError) || error.position.url.href !== url.href) throw error;
  const { line = 1, column = 1 } = error.position;
  throw new SyntaxError(`at ${line}:${column} of the grammar's text: ${error.problem}`);
}
