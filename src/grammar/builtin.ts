import { LRUCache } from 'lru-cache';
import { DocumentError, type Position } from '../document/position.js';
import { GrammarError } from './builtin/definition.js';
import { ENGLISH_TYPES } from './builtin/english.js';
import { KEY_TYPES } from './builtin/keys.js';
import type { Grammar, Mode } from './grammar.js';
import { readAbnf } from './srgs/abnf-reader.js';
import { DEFAULT_LANGUAGE, type Rule, type Target } from './srgs/model.js';
import { validate } from './srgs/validate.js';
import { SrgsGrammar } from './srgs-grammar.js';

export { GrammarError };

/** A built-in type, on its own and as a rule for other grammars to refer to. */
export interface Builtin {
  readonly grammar: Grammar;
  readonly target: Target;
}

const made = new LRUCache<string, Builtin>({ max: 500 });

/** The grammar for a type such as `digits?minlength=3;maxlength=5`, if there is one. Throws a `GrammarError`. */
export function builtinGrammar(type: string, mode: Mode = 'dtmf'): Grammar | undefined {
  return builtin(type.trim(), mode)?.grammar;
}

/** What a `builtin:` URI names. A type that we lack has only a mode: a server may know it. */
export function builtinAt(url: URL, position: Position): Builtin | { readonly mode: Mode } {
  const [, kind, type = ''] = /^builtin:(dtmf|grammar|speech)\/(.+)/.exec(url.href) ?? [];
  if (!kind) throw new DocumentError(position, 'a built-in grammar is "builtin:dtmf/TYPE" or "builtin:grammar/TYPE"');
  const mode = kind === 'dtmf' ? 'dtmf' : 'voice';
  try {
    return (kind === 'speech' ? undefined : builtin(type, mode)) ?? { mode };
  } catch (error) {
    throw error instanceof GrammarError ? new DocumentError(position, error.message) : error;
  }
}

function builtin(type: string, mode: Mode): Builtin | undefined {
  const uri = `builtin:${mode === 'dtmf' ? 'dtmf' : 'grammar'}/${type.replaceAll('#', '%23')}`;
  const known = made.get(uri);
  if (known) return known;
  const [name = '', query = ''] = type.split('?');
  const types = mode === 'dtmf' ? KEY_TYPES : ENGLISH_TYPES;
  const define = Object.hasOwn(types, name) ? types[name] : undefined;
  if (!define) return undefined;
  const { rules, meaning, respell } = define(new Map(new URLSearchParams(query.replaceAll(';', '&'))));
  const url = new URL(uri);
  const surroundings = { base: url, mode, language: DEFAULT_LANGUAGE };
  const draft = readAbnf(rules, { url }, surroundings);
  const rule = { ...(draft.rules[0] as Rule), meaning };
  const target = { document: validate(draft, surroundings), rule };
  const result = { target, grammar: new SrgsGrammar(target, { respell }) };
  made.set(uri, result);
  return result;
}
