import type { Content, Element } from '../../document/element.js';
import { DocumentError } from '../../document/position.js';
import {
  type Draft,
  type Expansion,
  inLanguage,
  NAMESPACE,
  type Rule,
  SPECIAL_RULES,
  sequenceOf,
  type Tag,
} from './model.js';
import { readRepeat, readToken, readWeight } from './values.js';

const WITHIN_GRAMMAR = ['rule', 'tag', 'meta', 'metadata', 'lexicon'];

const EXPANSIONS = new Map<string, (element: Element) => Expansion>([
  ['item', readItem],
  ['one-of', readChoice],
  ['ruleref', readReference],
  ['tag', readTag],
  ['token', readTokenElement],
]);

/** What keeps a `<grammar>` from being a document of its own, if anything does. */
export function headerProblem({ attributes }: Element): string | undefined {
  if (attributes.version !== '1.0') return '<grammar> needs version="1.0"';
  const hasNamespace = Object.entries(attributes).some(([name, uri]) => name.startsWith('xmlns') && uri === NAMESPACE);
  return hasNamespace ? undefined : `<grammar> needs xmlns="${NAMESPACE}"`;
}

/** With `allowBare`, what would be a rule's content may stand in place of rules. */
export function readXml(grammar: Element, allowBare: boolean): Draft {
  const { attributes, position } = grammar;
  const isBare = allowBare && grammar.children('one-of', 'item', 'ruleref', 'token').length > 0;
  const header = { position, form: 'xml' as const, mode: attributes.mode, language: attributes['xml:lang'] };
  const common = { ...header, base: attributes['xml:base'], tagFormat: attributes['tag-format'] };
  if (isBare) return { ...common, rules: [{ name: 'main', isPublic: true, body: readContent(grammar), position }] };
  allowOnly(grammar, WITHIN_GRAMMAR);
  const rules = grammar.children('rule');
  return {
    ...common,
    root: attributes.root,
    rules: rules.map(readRule),
    globalTags: grammar.children('tag').map(readTag),
    declarations: grammar.children('meta', 'lexicon'),
    warnings: rules
      .flatMap((rule) => [...rule.descendants()].filter(isVendors))
      .map(({ name, position }) => new DocumentError(position, `<${name}> is not SRGS, and is left out`)),
  };
}

function readRule(rule: Element): Rule {
  const name = rule.required('id');
  const { scope = 'private' } = rule.attributes;
  if (!/^[\p{L}\p{M}\p{N}_.-]+$/u.test(name)) rule.fail(`"${name}" cannot be the name of a rule`);
  if (scope !== 'public' && scope !== 'private') rule.fail(`the scope is "public" or "private", not "${scope}"`);
  if (!rule.text.trim() && rule.elements.every((child) => child.name === 'example'))
    rule.fail(`the rule "${name}" is empty`);
  return { name, isPublic: scope === 'public', body: readContent(rule), position: rule.position };
}

function readContent(parent: Element): Expansion {
  return sequenceOf(parent.content.flatMap((content) => readPart(content, parent)));
}

function readPart(content: Content, parent: Element): Expansion[] {
  if (typeof content === 'string') {
    return (content.match(/"[^"]*"?|[^\s"]+/g) ?? []).map((token) => {
      if (/^"[^"]*$/.test(token)) parent.fail('a quoted token is not closed');
      return readToken(token.replaceAll('"', ''), parent.position);
    });
  }
  if (content.name === 'example' || isVendors(content)) return [];
  const read = EXPANSIONS.get(content.name) ?? content.fail(`<${content.name}> cannot stand within <${parent.name}>`);
  return [inLanguage(read(content), content.attributes['xml:lang'])];
}

function readItem(item: Element): Expansion {
  const { repeat, 'repeat-prob': probability, tag } = item.attributes;
  const { position } = item;
  const content = readContent(item);
  const repeated = repeat === undefined ? content : readRepeat(content, repeat, probability, position);
  // Drafts of SRGS had tags as attributes.
  return tag === undefined ? repeated : sequenceOf([repeated, { kind: 'tag', code: tag, position }]);
}

function readChoice(choice: Element): Expansion {
  allowOnly(choice, ['item']);
  const items = choice.children('item');
  if (items.length === 0) choice.fail('<one-of> needs at least one <item>');
  return {
    kind: 'choice',
    items: items.flatMap((item) => readPart(item, choice)),
    weights: items.map(({ attributes: { weight }, position }) =>
      weight === undefined ? undefined : readWeight(weight, position),
    ),
  };
}

function readReference(element: Element): Expansion {
  const { uri, special, type } = element.attributes;
  if ((uri === undefined) === (special === undefined)) element.fail('<ruleref> needs either "uri" or "special"');
  if (uri !== undefined) return { kind: 'reference', uri: uri.trim(), type, position: element.position };
  const name = SPECIAL_RULES.find((known) => known === special);
  return { kind: 'special', name: name ?? element.fail(`a special rule is NULL, VOID or GARBAGE, not "${special}"`) };
}

function readTag(element: Element): Tag {
  return { kind: 'tag', code: textOnly(element), position: element.position };
}

function readTokenElement(element: Element): Expansion {
  return readToken(textOnly(element), element.position);
}

function textOnly({ name, text, elements: [child] }: Element): string {
  return child ? child.fail(`<${child.name}> cannot stand within <${name}>`) : text;
}

function allowOnly(parent: Element, names: readonly string[]): void {
  const stray = parent.elements.find((child) => !names.includes(child.name) && !isVendors(child));
  if (stray) stray.fail(`<${stray.name}> cannot stand within <${parent.name}>`);
  const text = parent.text.trim().slice(0, 30);
  if (text) parent.fail(`the text "${text}" must be within <${names[0]}>`);
}

function isVendors({ name }: Element): boolean {
  return name.includes(':');
}
