// The built-in types of VoiceXML 2.0, appendix P, as keys.
import type { Grammar, Mode } from './grammar.js';
import { sequences } from './sequences.js';

/** The most digits in one entry, where the document sets no limit. */
const MAX_DIGITS = 256;

/** A built-in type whose parameters make no sense. */
export class GrammarError extends Error {}

type Parameters = ReadonlyMap<string, string>;

const TYPES = new Map<string, (parameters: Parameters) => Grammar>([
  ['digits', digits],
  ['boolean', (parameters) => sequences({ [parameters.get('y') ?? '1']: true, [parameters.get('n') ?? '2']: false })],
]);

/** The grammar for a type such as `digits?minlength=3;maxlength=5`, if there is one. */
export function builtinGrammar(type: string, mode: Mode = 'dtmf'): Grammar | undefined {
  if (mode !== 'dtmf') return undefined;
  const [name = '', query = ''] = type.trim().split('?');
  return TYPES.get(name)?.(new Map(new URLSearchParams(query.replaceAll(';', '&'))));
}

function digits(parameters: Parameters): Grammar {
  const count = (name: string): number | undefined => {
    const value = parameters.get(name);
    if (value !== undefined && !/^\d+$/.test(value))
      throw new GrammarError(`${name} must be a whole number, not "${value}"`);
    return value === undefined ? undefined : Number(value);
  };
  const [length, least = 1, most = MAX_DIGITS] = ['length', 'minlength', 'maxlength'].map(count);
  const [shortest, longest] = [Math.max(least, length ?? 1), Math.min(most, length ?? most)];
  if (shortest > longest) throw new GrammarError('no number of digits fits these lengths');
  return {
    mode: 'dtmf',
    remote: { uri: `builtin:dtmf/digits?minlength=${shortest};maxlength=${longest}` },
    interpret: async (keys) => keys,
    match(keys) {
      const fits = /^\d*$/.test(keys) && keys.length <= longest;
      return {
        complete: fits && keys.length >= shortest,
        extensible: fits && keys.length < longest,
      };
    },
  };
}
