import type { Grammar } from '../grammar/grammar.js';
import type { Answer } from './input.js';

export interface KeyRequest {
  /** In order of precedence. */
  readonly grammars: readonly Grammar[];
  /** Milliseconds to wait for the first key, from the end of the prompts. */
  readonly timeout: number;
  readonly interDigitTimeout: number;
  /** Milliseconds to wait for the terminator once no longer match is possible. */
  readonly terminatorTimeout: number;
  /** A key that ends the entry, or nothing. */
  readonly terminator: string;
}

/** Collects one entry, by the timing rules of VoiceXML 2.0, appendix D. `nextKey` gives nothing on a timeout. */
export async function collectKeys(
  request: KeyRequest,
  nextKey: (timeout: number) => Promise<string | undefined>,
): Promise<Answer> {
  let keys = '';
  let timeout = request.timeout;
  for (;;) {
    const key = await nextKey(timeout);
    if (key === undefined) return keys ? judge(request, keys) : { type: 'noinput' };
    const matches = request.grammars.map((grammar) => grammar.match(keys + key));
    const extensible = matches.some((match) => match.extensible);
    const complete = matches.some((match) => match.complete);
    // A grammar that wants the terminator gets it, so that a menu can offer "#".
    if (key === request.terminator && !extensible && !complete) return judge(request, keys);
    keys += key;
    const awaitsTerminator = complete && request.terminator !== '' && request.terminatorTimeout > 0;
    if (!extensible && !awaitsTerminator) return judge(request, keys);
    timeout = extensible ? request.interDigitTimeout : request.terminatorTimeout;
  }
}

async function judge({ grammars }: KeyRequest, keys: string): Promise<Answer> {
  const grammar = grammars.find((one) => one.match(keys).complete);
  const interpretation = await grammar?.interpret(keys);
  const candidate = { utterance: keys, mode: 'dtmf', confidence: grammar ? 1 : 0, interpretation, grammar } as const;
  return { type: grammar ? 'match' : 'nomatch', candidates: [candidate] };
}
