import { LRUCache } from 'lru-cache';
import type { Position } from '../document/position.js';
import type { Data } from '../document/script/scope.js';
import type { Grammar, Mode } from './grammar.js';
import { assignment, SCRIPT_FORMAT } from './sisr/tags.js';
import { type Expansion, sequenceOf } from './srgs/model.js';
import { SrgsGrammar } from './srgs-grammar.js';

const position: Position = { url: new URL('tipring:grammar') };

/** Menus ask for the same few grammars on every call. */
const made = new LRUCache<string, Grammar>({
  max: 5000,
  maxSize: 1024 * 1024,
  sizeCalculation: (_, key) => key.length,
});

export interface Alternative {
  readonly phrase: Expansion;
  readonly meaning: Data;
}

export function token(text: string): Expansion {
  return { kind: 'token', text, position };
}

/** A grammar that we make ourselves, in which each phrase has a fixed meaning. `key` is all that it depends on. */
export function fixedGrammar(
  key: Data,
  { mode, language }: { mode: Mode; language?: string },
  alternatives: () => Alternative[],
): Grammar {
  const cacheKey = JSON.stringify([mode, language, key]);
  const known = made.get(cacheKey);
  if (known) return known;
  const items = alternatives().map(({ phrase, meaning }) =>
    sequenceOf([phrase, { kind: 'tag', code: assignment(meaning), position }]),
  );
  const body: Expansion = items.length > 0 ? { kind: 'choice', items } : { kind: 'special', name: 'VOID' };
  const rule = { name: 'main', isPublic: true, body, position };
  const header = { position, form: 'xml' as const, mode, language, base: position.url, tagFormat: SCRIPT_FORMAT };
  const document = { ...header, rules: new Map([[rule.name, rule]]), references: [], size: items.length };
  const grammar = new SrgsGrammar({ document, rule });
  made.set(cacheKey, grammar);
  return grammar;
}
