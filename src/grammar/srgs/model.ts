// What both forms of SRGS 1.0 are read into.
import type { DocumentError, Position } from '../../document/position.js';
import type { Data } from '../../document/script/scope.js';
import type { Mode } from '../grammar.js';

export const NAMESPACE = 'http://www.w3.org/2001/06/grammar';
export const MEDIA_TYPES = { xml: 'application/srgs+xml', abnf: 'application/srgs' } as const;
export const DEFAULT_LANGUAGE = 'en-US';
export const SPECIAL_RULES = ['NULL', 'VOID', 'GARBAGE'] as const;

export interface Token {
  readonly kind: 'token';
  /** It may hold several words, with single spaces between them. */
  readonly text: string;
  readonly position: Position;
}

export interface Tag {
  readonly kind: 'tag';
  readonly code: string;
  readonly position: Position;
}

export interface Reference {
  readonly kind: 'reference';
  /** As written. A rule of the same document is `#name`. */
  readonly uri: string;
  readonly type?: string;
  readonly position: Position;
}

export interface Repeat {
  readonly kind: 'repeat';
  readonly item: Expansion;
  readonly min: number;
  readonly max: number;
  readonly probability?: number;
}

export type Expansion =
  | Token
  | Tag
  | Reference
  | Repeat
  | { readonly kind: 'special'; readonly name: (typeof SPECIAL_RULES)[number] }
  | { readonly kind: 'sequence'; readonly items: readonly Expansion[]; readonly language?: string }
  | {
      readonly kind: 'choice';
      readonly items: readonly Expansion[];
      readonly weights?: readonly (number | undefined)[];
    };

/** A built-in type's result, from the words that matched its rule and each rule that it refers to directly. */
export type Meaning = (
  words: readonly string[],
  parts: Readonly<Record<string, readonly string[] | undefined>>,
) => Data;

export interface Rule {
  readonly name: string;
  readonly isPublic: boolean;
  readonly body: Expansion;
  readonly position: Position;
  readonly meaning?: Meaning;
}

/** A `meta` or `lexicon`, which only a speech server has a use for. */
export interface Declaration {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

/** A grammar as it was read, before it is checked. */
export interface Draft {
  readonly position: Position;
  readonly form: keyof typeof MEDIA_TYPES;
  readonly rules: readonly Rule[];
  readonly mode?: string;
  readonly language?: string;
  readonly root?: string;
  readonly base?: string;
  readonly tagFormat?: string;
  readonly globalTags?: readonly Tag[];
  readonly declarations?: readonly Declaration[];
  readonly warnings?: readonly DocumentError[];
  /** The source, if it is a whole document that a server can be given. */
  readonly text?: string;
}

export interface SrgsDocument extends Omit<Draft, 'rules' | 'mode' | 'base'> {
  readonly mode: Mode;
  readonly base: URL;
  readonly rules: ReadonlyMap<string, Rule>;
  /** Those that lead to other documents. */
  readonly references: readonly Reference[];
  /** How many expansions it holds. */
  readonly size: number;
}

/** A rule, with the document that gives its names and tags their meaning. */
export interface Target {
  readonly document: SrgsDocument;
  readonly rule: Rule;
}

/** Where the references between documents lead. A URL is a grammar that only a server can read. */
export type Links = ReadonlyMap<Reference, Target | URL>;

export function isLexicon({ name }: Declaration): boolean {
  return name === 'lexicon';
}

export function sequenceOf(items: readonly Expansion[]): Expansion {
  return items.length === 1 && items[0] ? items[0] : { kind: 'sequence', items };
}

export function inLanguage(item: Expansion, language: string | undefined): Expansion {
  return language ? { kind: 'sequence', items: [item], language } : item;
}

export function follow(reference: Reference, document: SrgsDocument, links: Links): Target | URL {
  const rule = reference.uri.startsWith('#') && document.rules.get(reference.uri.slice(1));
  const target = rule ? { document, rule } : links.get(reference);
  if (!target) throw new Error(`the reference to ${reference.uri} was not linked`);
  return target;
}

/** Visits an expansion and all that it holds, without following references. */
export function walk(expansion: Expansion, visit: (expansion: Expansion) => void): void {
  visit(expansion);
  if (expansion.kind === 'repeat') walk(expansion.item, visit);
  else if ('items' in expansion) for (const item of expansion.items) walk(item, visit);
}
