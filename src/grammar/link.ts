import { DocumentError, describeUrl, type Position } from '../document/position.js';
import { FetchError } from '../document/resource.js';
import { builtinAt } from './builtin.js';
import { ONLY_FOR_SERVERS } from './foreign.js';
import { type Source, vendorType } from './sources.js';
import { type Links, MEDIA_TYPES, type Reference, type Rule, type SrgsDocument, type Target } from './srgs/model.js';
import { resolveUri } from './srgs/validate.js';

const MAX_DOCUMENTS = 100;
const MAX_EXPANSIONS = 500_000;

export type FetchSource = (url: URL, referrer: URL) => Promise<Source>;

export interface Linked {
  readonly links: Links;
  /** The first is the one that was asked for. */
  readonly documents: readonly SrgsDocument[];
  readonly warnings: readonly DocumentError[];
}

/** Fetches all that a document refers to, each URL once, so that grammars may refer to each other. */
export async function link(main: SrgsDocument, fetchSource: FetchSource): Promise<Linked> {
  const links = new Map<Reference, Target | URL>();
  const documents = new Set([main]);
  const warnings: DocumentError[] = [];
  const sources = new Map<string, Promise<Source>>();
  let size = 0;

  const fetchOnce = (url: URL, { position }: Reference): Promise<Source> => {
    const address = url.href.replace(/#.*/, '');
    if (!sources.has(address) && sources.size === MAX_DOCUMENTS)
      throw new DocumentError(position, `the grammar refers to more than ${MAX_DOCUMENTS} others`);
    const source = sources.get(address) ?? fetchSource(url, position.url);
    sources.set(address, source);
    return source.catch((error) => {
      if (!(error instanceof FetchError)) throw error;
      throw new DocumentError(position, `${describeUrl(url)} cannot be loaded: ${error.problem}`);
    });
  };

  for (const document of documents) {
    size += document.size;
    if (size > MAX_EXPANSIONS)
      throw new DocumentError(document.position, `the grammar has more than ${MAX_EXPANSIONS} parts in all`);
    const resolved = await Promise.all(
      document.references.map(async (reference) => [reference, await resolve(reference, document, fetchOnce)] as const),
    );
    for (const [reference, target] of resolved) {
      links.set(reference, target);
      if (target instanceof URL) warnings.push(new DocumentError(reference.position, ONLY_FOR_SERVERS));
      else documents.add(target.document);
    }
  }
  const all = [...documents];
  return { links, documents: all, warnings: [...all.flatMap((document) => document.warnings ?? []), ...warnings] };
}

/** The rule that a URL's fragment names, if it has one. A fault is blamed on the reference, if its place is given. */
export function namedRule({ rules }: SrgsDocument, url: URL, position?: Position): Rule | undefined {
  if (!url.hash) return undefined;
  const name = new URLSearchParams(`name=${url.hash.slice(1)}`).get('name') ?? '';
  const rule = rules.get(name);
  if (rule?.isPublic) return rule;
  const problem = rule ? `keeps the rule "${name}" private` : `has no rule "${name}"`;
  throw new DocumentError(position ?? { url }, `${position ? describeUrl(url) : 'it'} ${problem}`);
}

export function notAGrammar(position: Position): DocumentError {
  return new DocumentError(position, 'this is not a grammar: it starts with neither "#ABNF 1.0;" nor <grammar>');
}

async function resolve(
  reference: Reference,
  from: SrgsDocument,
  fetchOnce: (url: URL, reference: Reference) => Promise<Source>,
): Promise<Target | URL> {
  const { uri, type, position } = reference;
  const url = resolveUri(uri, from.base, position);
  const fail = (problem: string): never => {
    throw new DocumentError(position, `${describeUrl(url)} ${problem}`);
  };
  const inSameMode = (target: Target): Target =>
    target.document.mode === from.mode ? target : fail(`is a ${target.document.mode} grammar, and this one is not`);

  if (url.protocol === 'session:') return url;
  if (url.protocol === 'builtin:') {
    const builtin = builtinAt(url, position);
    return 'target' in builtin ? inSameMode(builtin.target) : url;
  }
  const document = await fetchOnce(url, reference);
  if (document.form === 'other') {
    if (document.text === undefined || document.mediaType || vendorType(type)) return url;
    throw notAGrammar(document.position);
  }
  const declared = type?.split(';')[0]?.trim().toLowerCase();
  if (declared !== MEDIA_TYPES[document.form] && Object.values(MEDIA_TYPES).some((known) => known === declared))
    fail(`is ${MEDIA_TYPES[document.form]}, not ${type}`);
  const rule = namedRule(document, url, position) ?? document.rules.get(document.root ?? '');
  return inSameMode({ document, rule: rule ?? fail('has no root, so the reference must name a rule after "#"') });
}
