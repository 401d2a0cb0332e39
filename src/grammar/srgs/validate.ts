import { DocumentError, type Position } from '../../document/position.js';
import { checkTag, dialectOf } from '../sisr/tags.js';
import { isKeys } from '../words.js';
import {
  type Draft,
  isLexicon,
  type Reference,
  type Rule,
  SPECIAL_RULES,
  type SrgsDocument,
  type Tag,
  walk,
} from './model.js';

/** What the place where a grammar stands says about it. A grammar in a file has to say all this itself. */
export interface Surroundings {
  readonly base: URL;
  readonly language: string;
  readonly mode?: string;
  readonly root?: string;
  readonly tagFormat?: string;
}

/** Checks what is the same in both forms of SRGS. */
export function validate(draft: Draft, surroundings?: Surroundings): SrgsDocument {
  const { position } = draft;
  const mode = draft.mode ?? surroundings?.mode ?? 'voice';
  const language = draft.language || surroundings?.language;
  const root = draft.root ?? surroundings?.root;
  const tagFormat = draft.tagFormat ?? surroundings?.tagFormat;
  if (mode !== 'voice' && mode !== 'dtmf')
    throw new DocumentError(position, `the mode is "voice" or "dtmf", not "${mode}"`);
  if (mode === 'voice' && !language) {
    const example = draft.form === 'xml' ? 'xml:lang="en-US"' : '"language en-US;"';
    throw new DocumentError(position, `a voice grammar needs a language, such as ${example}`);
  }
  const rules = rulesByName(draft);
  if (root !== undefined && !rules.has(root))
    throw new DocumentError(position, `the root rule "${root}" is not defined`);

  const references: Reference[] = [];
  const tags: Tag[] = [...(draft.globalTags ?? [])];
  let size = 0;
  for (const rule of rules.values()) {
    walk(rule.body, (item) => {
      size++;
      if (item.kind === 'tag') tags.push(item);
      if (item.kind === 'token' && mode === 'dtmf' && !isKeys(item.text))
        throw new DocumentError(item.position, `"${item.text}" is not a key: use 0 to 9, *, # or A to D`);
      if (item.kind !== 'reference') return;
      if (!item.uri.startsWith('#')) references.push(item);
      else if (!rules.has(item.uri.slice(1)))
        throw new DocumentError(item.position, `the rule "${item.uri.slice(1)}" is not defined`);
    });
  }
  const dialect = dialectOf(tagFormat);
  const warnings = [...(draft.warnings ?? [])];
  if (dialect === 'script') tags.forEach(checkTag);
  if (dialect === 'vendor' && tags[0])
    warnings.push(new DocumentError(tags[0].position, `only a speech server runs tags in the format "${tagFormat}"`));

  // A source that leans on its surroundings is not fit to be sent alone.
  const isWhole =
    mode === (draft.mode ?? 'voice') &&
    (mode === 'dtmf' || language === draft.language) &&
    root === draft.root &&
    tagFormat === draft.tagFormat;
  const text = isWhole ? draft.text : undefined;
  const outer = surroundings?.base ?? position.url;
  const base = references.length > 0 || draft.declarations?.some(isLexicon) ? baseOf(draft, outer) : outer;
  return { ...draft, mode, language, root, tagFormat, rules, references, size, warnings, text, base };
}

export function resolveUri(uri: string, base: URL, position: Position): URL {
  if (URL.canParse(uri, base.href)) return new URL(uri, base);
  const problem = URL.canParse(uri, 'file:///') ? 'a relative URL, and the grammar has no base' : 'a malformed URL';
  throw new DocumentError(position, `"${uri}" is ${problem}`);
}

function rulesByName({ rules, position }: Draft): Map<string, Rule> {
  if (rules.length === 0) throw new DocumentError(position, 'the grammar has no rules');
  const named = new Map<string, Rule>();
  for (const rule of rules) {
    const earlier = named.get(rule.name);
    if (earlier)
      throw new DocumentError(
        rule.position,
        `the rule "${rule.name}" is already defined on line ${earlier.position.line}`,
      );
    if (SPECIAL_RULES.some((name) => name === rule.name))
      throw new DocumentError(rule.position, `${rule.name} is a special rule, and cannot be defined`);
    named.set(rule.name, rule);
  }
  return named;
}

/** SRGS §4.9.1: the declaration, else a `meta`, else where the grammar came from. */
function baseOf({ base, declarations, position }: Draft, outer: URL): URL {
  const declared = base ?? declarations?.find(({ attributes }) => attributes.name === 'base')?.attributes.content;
  return declared === undefined ? outer : resolveUri(declared, outer, position);
}
