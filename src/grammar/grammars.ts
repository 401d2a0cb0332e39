import { LRUCache } from 'lru-cache';
import type { Element } from '../document/element.js';
import { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import type { Fetcher, FetchRequest } from '../document/resource.js';
import type { Sandbox } from '../document/script/sandbox.js';
import { weightIn } from '../document/weight.js';
import { builtinAt } from './builtin.js';
import { foreignGrammar, ONLY_FOR_SERVERS } from './foreign.js';
import type { Grammar, Mode } from './grammar.js';
import { type Linked, link, namedRule, notAGrammar } from './link.js';
import { type OtherSource, readElement, readResource, readText, type Source, vendorType } from './sources.js';
import { DEFAULT_LANGUAGE, type Rule, type SrgsDocument } from './srgs/model.js';
import { SrgsGrammar } from './srgs-grammar.js';

const SOURCE_BYTES = 16 * 1024 * 1024;
const COMPILED_EXPANSIONS = 1_000_000;
/** Where text without a base stands. It may not read local files. */
const NOWHERE = new URL('text:grammar');

/** What the referring document says about a grammar. It counts only where the grammar does not speak for itself. */
export interface Hints {
  readonly type?: string;
  readonly mode?: Mode;
}

/** The mode and language count only where the text does not state its own. */
export interface TextOptions {
  readonly mediaType?: string;
  readonly base?: URL;
  readonly mode?: Mode;
  readonly language?: string;
}

export type InlineRequest = Omit<FetchRequest, 'url'> & { readonly base: URL; readonly language?: string };

/** Loads and compiles grammars, which all calls share. Each method rejects with a `DocumentError`. */
export class Grammars {
  readonly #sandbox: Sandbox;
  readonly #fetched: Library<Source>;
  readonly #inline = new WeakMap<Element, { readonly key: string; readonly source: Source }>();
  readonly #texts = new LRUCache<string, Source>({ maxSize: SOURCE_BYTES });
  readonly #compiled = new LRUCache<string, Grammar>({ maxSize: COMPILED_EXPANSIONS });
  readonly #serials = new WeakMap<SrgsDocument, number>();
  #nextSerial = 0;

  constructor(fetcher: Fetcher, sandbox: Sandbox) {
    this.#sandbox = sandbox;
    this.#fetched = new Library({ fetcher, build: readResource, capacity: SOURCE_BYTES });
  }

  /** The grammar at a URL, whose fragment may name a rule, or a `builtin:` one. */
  async load(request: FetchRequest, hints: Hints = {}): Promise<Grammar> {
    const { url } = request;
    if (url.protocol === 'session:') return foreignGrammar({ uri: url.href }, { url }, hints.mode);
    if (url.protocol === 'builtin:') {
      const builtin = builtinAt(url, { url });
      return 'grammar' in builtin ? builtin.grammar : foreignGrammar({ uri: url.href }, { url }, builtin.mode);
    }
    const source = await this.#fetched.load(request);
    if (source.form === 'other') return passOn(source, url, hints);
    const rule = namedRule(source, url) ?? rootOf(source);
    return this.#compile(rule, await this.#link(source, request));
  }

  /** A VoiceXML `<grammar>` with rules or text within. */
  async inline(element: Element, request: InlineRequest): Promise<Grammar> {
    const { attributes } = element;
    const { base } = request;
    const language = attributes['xml:lang'] || request.language || DEFAULT_LANGUAGE;
    // VoiceXML 1.0 has an element for key grammars.
    const mode = element.name === 'dtmf' ? 'dtmf' : attributes.mode;
    const key = `${language} ${base.href}`;
    let known = this.#inline.get(element);
    if (known?.key !== key) {
      const surroundings = { base, language, mode, root: attributes.root, tagFormat: attributes['tag-format'] };
      known = { key, source: readElement(element, surroundings) };
      this.#inline.set(element, known);
    }
    return this.#fromSource(known.source, request, mode === 'dtmf' ? mode : 'voice');
  }

  /** A grammar as a speech server is sent it. Only with a `file:` base may it refer to local files. */
  async fromText(text: string, options: TextOptions = {}): Promise<Grammar> {
    const { mediaType, base = NOWHERE, mode, language = DEFAULT_LANGUAGE } = options;
    const key = `${mediaType} ${mode} ${language}\n${base.href}\n${text}`;
    const source = this.#texts.get(key) ?? readText(text, mediaType, { url: base }, { base, language, mode });
    this.#texts.set(key, source, { size: weightIn(this.#texts, key.length) });
    return this.#fromSource(source, {}, mode ?? 'voice');
  }

  /** The warnings about a grammar file. It needs no root, since it may only hold rules for others. */
  async check(url: URL): Promise<readonly DocumentError[]> {
    const source = await this.#fetched.load({ url });
    if (source.form === 'other') {
      passOn(source, url, {});
      return [new DocumentError(source.position, ONLY_FOR_SERVERS)];
    }
    const linked = await this.#link(source, {});
    if (source.root !== undefined) this.#compile(rootOf(source), linked);
    return linked.warnings;
  }

  async #fromSource(source: Source, request: Partial<FetchRequest>, mode: Mode): Promise<Grammar> {
    if (source.form === 'other') return passOn(source, undefined, { mode });
    return this.#compile(rootOf(source), await this.#link(source, request));
  }

  /** References are followed on every load, so a change to any of them is seen as soon as the fetcher sees it. */
  #link(
    document: SrgsDocument,
    { cookies, timeout, signal, maxAge, maxStale }: Partial<FetchRequest>,
  ): Promise<Linked> {
    const inherited = { cookies, timeout, signal, maxAge, maxStale };
    return link(document, (url, referrer) => this.#fetched.load({ ...inherited, url, referrer }));
  }

  #compile(rule: Rule, { documents, links }: Linked): Grammar {
    const document = documents[0] as SrgsDocument;
    const linked = [...links.values()].map((target) => (target instanceof URL ? '' : this.#serialOf(target.document)));
    const key = `${this.#serialOf(document)} ${rule.name} ${linked.join()}`;
    const grammar = this.#compiled.get(key) ?? new SrgsGrammar({ document, rule }, { links, sandbox: this.#sandbox });
    const size = documents.reduce((sum, one) => sum + one.size, 0);
    this.#compiled.set(key, grammar, { size: weightIn(this.#compiled, size) });
    return grammar;
  }

  #serialOf(document: SrgsDocument): number {
    const serial = this.#serials.get(document) ?? this.#nextSerial++;
    this.#serials.set(document, serial);
    return serial;
  }
}

/** The declared root, or else the one rule that could be meant. */
function rootOf({ root, rules, position }: SrgsDocument): Rule {
  const declared = rules.get(root ?? '');
  if (declared) return declared;
  const [only, other] = [...rules.values()].filter(({ isPublic }) => isPublic || rules.size === 1);
  if (only && !other) return only;
  throw new DocumentError(position, 'the grammar has several rules, and does not say which is its root');
}

/** Binary content cannot travel as text, and text would lose the fragment, so those go by their URL. */
function passOn(source: OtherSource, url: URL | undefined, { type, mode }: Hints): Grammar {
  const { text, position } = source;
  const mediaType = vendorType(type) ?? source.mediaType;
  if (url && (text === undefined || (mediaType && url.hash))) return foreignGrammar({ uri: url.href }, position, mode);
  if (text === undefined || !mediaType) throw notAGrammar(position);
  return foreignGrammar({ mediaType, text }, position, mode);
}
