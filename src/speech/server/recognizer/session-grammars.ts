import { DocumentError } from '../../../document/position.js';
import { FetchError } from '../../../document/resource.js';
import type { Grammar } from '../../../grammar/grammar.js';
import { messageOf } from '../../../runtime/errors.js';
import { mediaTypeOf } from '../../mrcp/wire/envelope.js';
import type { MrcpRequest } from '../../mrcp/wire/message.js';
import { failure, Refusal, STATUS } from '../resource.js';
import type { Services } from '../services.js';
import type { ActiveGrammar } from './verdict.js';

const MAX_DEFINED = 1000;
const MAX_DEFINED_CHARACTERS = 8 * 1024 * 1024;
const MAX_ACTIVE = 64;
const NO_DECODER = 'this server hears keys only: install the packages pocketsphinx and pocketsphinx-en-us for speech';

type Reference = { readonly uri: string; readonly weight: number };

/** The grammars that a session's requests define and name. Its methods reject with a `Refusal`. */
export class SessionGrammars {
  readonly #services: Pick<Services, 'grammars' | 'decoder'>;
  readonly #defined = new Map<string, { readonly grammars: readonly ActiveGrammar[]; readonly size: number }>();

  constructor(services: Pick<Services, 'grammars' | 'decoder'>) {
    this.#services = services;
  }

  /** An empty body frees the name (RFC 6787 §9.8). */
  async define(request: MrcpRequest): Promise<void> {
    const uri = sessionUri(request);
    if (!uri) throw new Refusal(STATUS.headerMissing, 'DEFINE-GRAMMAR needs a Content-Id');
    if (request.body.trim() === '') this.#defined.delete(uri);
    else this.#keep(uri, await this.#read(request), request.body.length);
  }

  /** The grammars of a RECOGNIZE, in order of precedence. An inline one stays defined under its Content-Id. */
  async activate(request: MrcpRequest): Promise<readonly ActiveGrammar[]> {
    const grammars = await this.#read(request);
    const uri = sessionUri(request);
    if (uri && !referencesIn(request)) this.#keep(uri, grammars, request.body.length);
    return grammars;
  }

  #keep(uri: string, grammars: readonly ActiveGrammar[], size: number): void {
    this.#defined.delete(uri);
    const total = [...this.#defined.values()].reduce((sum, entry) => sum + entry.size, size);
    if (this.#defined.size >= MAX_DEFINED || total > MAX_DEFINED_CHARACTERS)
      throw failure('grammar-definition-failure', `a session may define ${MAX_DEFINED} grammars, and 8 MB in all`);
    this.#defined.set(uri, { grammars, size });
  }

  async #read(request: MrcpRequest): Promise<ActiveGrammar[]> {
    const references = referencesIn(request);
    if (request.body.trim() === '' || references?.length === 0)
      throw failure('grammar-load-failure', 'the request has no grammar');
    if (!references) {
      const grammar = this.#services.grammars.fromText(request.body, { mediaType: mediaTypeOf(request) || undefined });
      return [{ grammar: await this.#usable(grammar), weight: 1, uri: sessionUri(request) }];
    }
    const resolved = await Promise.all(
      references.slice(0, MAX_ACTIVE + 1).map((reference) => this.#resolve(reference)),
    );
    if (resolved.flat().length > MAX_ACTIVE)
      throw failure('grammar-load-failure', `a request may name ${MAX_ACTIVE} grammars`);
    return resolved.flat();
  }

  async #resolve({ uri, weight }: Reference): Promise<ActiveGrammar[]> {
    if (uri.startsWith('session:')) {
      const defined = this.#defined.get(uri);
      if (!defined) throw failure('grammar-load-failure', `${uri} is not defined`);
      return defined.grammars.map((active) => ({ ...active, uri, weight: weight * active.weight }));
    }
    if (!URL.canParse(uri)) throw failure('grammar-load-failure', `${uri} is not an absolute URI`);
    return [{ grammar: await this.#usable(this.#services.grammars.load({ url: new URL(uri) })), weight, uri }];
  }

  async #usable(loading: Promise<Grammar>): Promise<Grammar> {
    const { decoder } = this.#services;
    const grammar = await loading.catch((error) => {
      if (!(error instanceof DocumentError)) throw error;
      throw failure(
        error instanceof FetchError ? 'grammar-load-failure' : 'grammar-compilation-failure',
        error.message,
      );
    });
    if (grammar.foreign) throw failure('grammar-compilation-failure', 'this server reads only SRGS, as XML or ABNF');
    if (grammar.mode === 'dtmf') return grammar;
    if (!decoder) throw failure('recognizer-error', NO_DECODER);
    try {
      decoder.check?.(grammar);
      return grammar;
    } catch (error) {
      throw failure('grammar-compilation-failure', messageOf(error));
    }
  }
}

function sessionUri({ headers }: MrcpRequest): string | undefined {
  const id = headers['content-id']?.replace(/^<(.*)>$/, '$1');
  return id ? `session:${id}` : undefined;
}

/** Nothing if the body is a grammar itself. */
function referencesIn(request: MrcpRequest): Reference[] | undefined {
  const type = mediaTypeOf(request);
  if (type === 'text/uri-list') {
    const lines = request.body.split('\n').map((line) => line.trim());
    return lines.filter((line) => line && !line.startsWith('#')).map((uri) => ({ uri, weight: 1 }));
  }
  if (type !== 'text/grammar-ref-list') return undefined;
  return [...request.body.matchAll(/<([^<>]*)>(?:\s*;\s*weight\s*=\s*"?([^\s",;]*))?/g)].map(
    ([, uri = '', text = '1']) => {
      const weight = Number(text);
      if (weight > 0 && Number.isFinite(weight)) return { uri, weight };
      throw failure('grammar-load-failure', `the weight of ${uri} is not a number above 0`);
    },
  );
}
