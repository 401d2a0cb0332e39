// The built-in types of VoiceXML 2.0, appendix P, as keys.
import { type KeyGrammar, sequences } from './key-grammar.js';

/** The most digits in one entry, where the document sets no limit. */
const MAX_DIGITS = 256;

/** A built-in type whose parameters make no sense. */
export class GrammarError extends Error {}

type Parameters = ReadonlyMap<string, string>;

const TYPES = new Map<string, (parameters: Parameters) => KeyGrammar>([
  ['digits', digits],
  ['boolean', (parameters) => sequences({ [parameters.get('y') ?? '1']: true, [parameters.get('n') ?? '2']: false })],
]);

/** The grammar for a type such as `digits?minlength=3;maxlength=5`, if there is one. */
export function builtinGrammar(type: string): KeyGrammar | undefined {
  const [name = '', query = ''] = type.trim().split('?');
  return TYPES.get(name)?.(new Map(new URLSearchParams(query.replaceAll(';', '&'))));
}

function digits(parameters: Parameters): KeyGrammar {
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
    match(keys) {
      const fits = /^\d*$/.test(keys) && keys.length <= longest;
      return {
        result: fits && keys.length >= shortest ? { interpretation: keys } : undefined,
        extensible: fits && keys.length < longest,
      };
    },
  };
}
