import type { Data } from '../../../document/script/scope.js';
import type { Mode } from '../../../grammar/grammar.js';
import { messageOf } from '../../../runtime/errors.js';
import type { Cause } from '../causes.js';
import type { Heard, WeightedGrammar } from '../decoder.js';

export interface ActiveGrammar extends WeightedGrammar {
  /** As the client knows it. An inline grammar without a Content-Id has none. */
  readonly uri?: string;
}

/** How some input stands against the grammars. */
export interface Verdict {
  readonly mode: Mode;
  /** Those that are whole phrases, each with the first grammar that takes it. */
  readonly matches: readonly (Heard & { readonly active: ActiveGrammar })[];
  /** Whether the best could go on. */
  readonly extensible: boolean;
}

export interface Interpretation extends Heard {
  readonly mode: Mode;
  readonly grammar?: string;
  readonly meaning: Data;
}

export interface Outcome {
  readonly cause: Cause;
  readonly reason?: string;
  readonly interpretations?: readonly Interpretation[];
}

export function judge(mode: Mode, candidates: readonly Heard[], grammars: readonly ActiveGrammar[]): Verdict {
  const matches = candidates.flatMap((heard) => {
    const active = grammars.find(({ grammar }) => grammar.match(heard.words).complete);
    return active ? [{ ...heard, active }] : [];
  });
  const best = matches[0] ?? candidates[0];
  const extensible = best !== undefined && grammars.some(({ grammar }) => grammar.match(best.words).extensible);
  return { mode, matches, extensible };
}

/** What the client is told. `cutShort` says that the Recognition-Timeout ended the input. */
export async function outcomeOf({ mode, matches, extensible }: Verdict, cutShort: boolean): Promise<Outcome> {
  if (matches.length === 0) {
    const cause = extensible ? 'partial-match' : 'no-match';
    return { cause: cutShort ? `${cause}-maxtime` : cause };
  }
  const bare = matches.map(({ active, ...heard }) => ({ ...heard, mode, grammar: active.uri, meaning: undefined }));
  try {
    const meanings = await Promise.all(matches.map(({ active, words }) => active.grammar.interpret(words)));
    const interpretations = bare.map((interpretation, index) => ({ ...interpretation, meaning: meanings[index] }));
    return { cause: cutShort ? 'success-maxtime' : 'success', interpretations };
  } catch (error) {
    return { cause: 'semantics-failure', reason: messageOf(error), interpretations: bare };
  }
}
