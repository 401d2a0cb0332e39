import { asUtf8 } from '../../document/encoding.js';
import type { RemoteGrammar } from '../grammar.js';
import { commonTagFormat, portableCode } from '../sisr/merge.js';
import {
  DEFAULT_LANGUAGE,
  type Declaration,
  type Expansion,
  follow,
  isLexicon,
  type Links,
  MEDIA_TYPES,
  NAMESPACE,
  type Reference,
  type Rule,
  type SrgsDocument,
  type Target,
  walk,
} from './model.js';

type Attributes = Readonly<Record<string, string | number | undefined>>;

/** A grammar as a server gets it: its own text if that stands alone, and else one XML document with all its rules. */
export function remoteForm(start: Target, links: Links): RemoteGrammar {
  const { document, rule } = start;
  if (document.position.url.protocol === 'builtin:') return { uri: document.position.url.href };
  const standsAlone =
    document.root === rule.name &&
    document.references.every(({ uri }) => /^(builtin|session):/.test(uri)) &&
    (document.declarations ?? []).every(({ attributes: { uri } }) => uri === undefined || URL.canParse(uri));
  if (standsAlone && document.text) return { mediaType: MEDIA_TYPES[document.form], text: asUtf8(document.text) };
  return { mediaType: MEDIA_TYPES.xml, text: new Writer(start, links).write() };
}

class Writer {
  readonly #start: Target;
  readonly #links: Links;
  /** Each rule in use, with a name that no other has. */
  readonly #rules = new Map<Rule, { readonly id: string; readonly document: SrgsDocument }>();
  /** For each document, the names that its tags know and that have changed. */
  readonly #renamed = new Map<SrgsDocument, Map<string, string>>();
  readonly #ids = new Set<string>();
  readonly #tagFormat: string | undefined;

  constructor(start: Target, links: Links) {
    this.#start = start;
    this.#links = links;
    this.#include(start);
    const tagged = new Set<SrgsDocument>();
    for (const [rule, { document }] of this.#rules) {
      walk(rule.body, (item) => {
        if (item.kind === 'tag') tagged.add(document);
        const target = item.kind === 'reference' && this.#follow(item, document);
        if (!target || target instanceof URL) return;
        const id = this.#include(target);
        if (id !== target.rule.name) this.#renamed.get(document)?.set(target.rule.name, id);
      });
    }
    this.#tagFormat = commonTagFormat(tagged.size > 0 ? [...tagged] : [start.document]);
  }

  write(): string {
    const { document: main, rule: root } = this.#start;
    const documents = [...this.#renamed.keys()];
    const language = main.mode === 'voice' ? (main.language ?? DEFAULT_LANGUAGE) : undefined;
    const lines = [
      ...documents.flatMap((document) =>
        (document.declarations ?? [])
          .filter((declaration) => document === main || isLexicon(declaration))
          .map((declaration) => writeDeclaration(declaration, document.base)),
      ),
      ...documents.flatMap((document) => (document.globalTags ?? []).map((tag) => this.#expansion(tag, document))),
      ...[...this.#rules].map(([rule, { id, document }]) => {
        const body = this.#expansion(rule.body, document) || '<item/>';
        const isForeign = language !== undefined && document.language !== language;
        const content = isForeign ? element('item', { 'xml:lang': document.language }, body) : body;
        return element('rule', { id, scope: rule === root ? 'public' : undefined }, content);
      }),
    ];
    const header = { xmlns: NAMESPACE, version: '1.0', mode: main.mode, 'xml:lang': language, root: root.name };
    const grammar = element('grammar', { ...header, 'tag-format': this.#tagFormat }, `\n${lines.join('\n')}\n`);
    return `<?xml version="1.0" encoding="UTF-8"?>\n${grammar}\n`;
  }

  #include({ document, rule }: Target): string {
    const known = this.#rules.get(rule);
    if (known) return known.id;
    let id = rule.name;
    for (let copy = 2; this.#ids.has(id); copy++) id = `${rule.name}_${copy}`;
    this.#ids.add(id);
    this.#rules.set(rule, { id, document });
    if (!this.#renamed.has(document)) this.#renamed.set(document, new Map());
    return id;
  }

  /** A server has built-in types of its own. */
  #follow(reference: Reference, document: SrgsDocument): Target | URL {
    const target = follow(reference, document, this.#links);
    const url = target instanceof URL ? target : target.document.position.url;
    return url.protocol === 'builtin:' ? url : target;
  }

  #expansion(item: Expansion, document: SrgsDocument): string {
    const write = (child: Expansion): string => this.#expansion(child, document);
    switch (item.kind) {
      case 'token':
        return /[\s"]/.test(item.text) ? element('token', {}, escapeXml(item.text)) : escapeXml(item.text);
      case 'tag':
        return element(
          'tag',
          {},
          escapeXml(portableCode(item, document, this.#tagFormat, this.#renamed.get(document))),
        );
      case 'special':
        return element('ruleref', { special: item.name });
      case 'reference': {
        const target = this.#follow(item, document);
        if (target instanceof URL) return element('ruleref', { uri: target.href, type: item.type });
        return element('ruleref', { uri: `#${this.#include(target)}` });
      }
      case 'sequence': {
        const content = item.items.map(write).join(' ');
        return item.language ? element('item', { 'xml:lang': item.language }, content) : content;
      }
      case 'choice': {
        const items = item.items.map((child, index) =>
          element('item', { weight: item.weights?.[index] }, write(child)),
        );
        return element('one-of', {}, items.join(''));
      }
      case 'repeat': {
        const repeat = item.min === item.max ? item.min : `${item.min}-${item.max === Infinity ? '' : item.max}`;
        return element('item', { repeat, 'repeat-prob': item.probability }, write(item.item));
      }
    }
  }
}

function writeDeclaration({ name, attributes }: Declaration, base: URL): string {
  const { uri, type, name: property, 'http-equiv': header, content } = attributes;
  if (name === 'meta') return element(name, { name: property, 'http-equiv': header, content });
  return element(name, { uri: uri && URL.canParse(uri, base.href) ? new URL(uri, base).href : uri, type });
}

function element(name: string, attributes: Attributes, content = ''): string {
  const written = Object.entries(attributes)
    .map(([key, value]) => (value === undefined ? '' : ` ${key}="${escapeXml(`${value}`).replaceAll('"', '&quot;')}"`))
    .join('');
  return content ? `<${name}${written}>${content}</${name}>` : `<${name}${written}/>`;
}

function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
