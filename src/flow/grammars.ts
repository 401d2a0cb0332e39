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
      : grammars.fromText(source.text, { base: session.url, mode, language }),
  );
  if (grammar.mode === mode) return grammar;
  throw new TypeError(`a question's grammar for ${mode === 'dtmf' ? 'keys' : 'voice'} has the mode ${grammar.mode}`);
}

/** Each phrase means the index of its group. */
export function groupsGrammar(groups: Groups, mode: Mode, { settings }: Session): Grammar {
  const language = mode === 'voice' ? (settings.locale ?? DEFAULT_LANGUAGE) : undefined;
  return fixedGrammar({ groups }, { mode, language }, () =>
    groups.flatMap((phrases, meaning) =>
      [...new Set(phrases)]
        .map((phrase) => wordsOf(phrase, mode).map(token))
        .filter((words) => words.length > 0)
        .map((words) => ({ phrase: sequenceOf(words), meaning })),
    ),
  );
}
