// Ties what a recognizer heard to the grammars that it was given.
import { isDeepStrictEqual } from 'node:util';
import { DocumentError } from '../document/position.js';
import type { Data } from '../document/script/scope.js';
import type { Grammar } from '../grammar/grammar.js';
import type { Hypothesis, RecognitionResult } from './mrcp/channels.js';
import type { Candidate, Recognized, SpeechRequest } from './speech.js';

/** A grammar, and the URI by which a server knows it. */
export interface Named {
  readonly grammar: Grammar;
  readonly weight?: number;
  readonly uri: string;
}

export async function recognizedIn(
  { outcome, hypotheses, raw }: RecognitionResult,
  grammars: readonly Named[],
  { confidence, nBest }: SpeechRequest,
): Promise<Recognized> {
  if (outcome === 'noinput' || outcome === 'maxspeech') return { type: outcome };
  const found = await Promise.all(hypotheses.slice(0, nBest).map((one) => candidateOf(one, grammars)));
  const candidates = found.filter((one) => one !== undefined);
  // Not every server applies the threshold.
  const sure = outcome === 'match' ? candidates.filter((one) => one.confidence >= confidence) : [];
  return sure.length > 0 ? { type: 'match', candidates: sure, raw } : { type: 'nomatch', candidates, raw };
}

async function candidateOf(hypothesis: Hypothesis, grammars: readonly Named[]): Promise<Candidate | undefined> {
  const { mode, confidence, interpretation: theirs } = hypothesis;
  const utterance = mode === 'dtmf' ? hypothesis.utterance.replace(/\s+/g, '') : hypothesis.utterance;
  const eligible = grammars.filter(({ grammar }) => grammar.mode === mode || grammar.foreign);
  const fits = ({ grammar }: Named): boolean => grammar.match(utterance).complete;
  // Servers drop the scheme from a grammar's name, add to it, or give none.
  const isNamed = ({ uri }: Named): boolean => hypothesis.grammar?.includes(uri.replace(/^session:/, '')) ?? false;
  const exact = eligible.find(({ uri }) => uri === hypothesis.grammar);
  const named = exact ?? eligible.find(isNamed) ?? eligible.find(fits) ?? eligible[0];
  if (!named) return undefined;
  const ours = fits(named) ? await interpret(named.grammar, utterance) : undefined;
  // NLSML has only text. Where we agree with it, ours has the numbers and booleans.
  const agreed = theirs === undefined || isDeepStrictEqual(asText(ours), asText(theirs));
  return { utterance, mode, confidence, grammar: named.grammar, interpretation: (agreed ? ours : theirs) ?? utterance };
}

/** A vendor's tags may well not run here. */
function interpret(grammar: Grammar, utterance: string): Promise<Data> {
  return grammar
    .interpret(utterance)
    .catch((error) => (error instanceof DocumentError ? undefined : Promise.reject(error)));
}

function asText(value: Data): Data {
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, asText(inner)]));
}
