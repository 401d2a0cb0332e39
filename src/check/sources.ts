// All that a check reads goes through here, so this is the one place that can reach the network.
import { decodeResource } from '../call/prompt-renderer.js';
import { type CcxmlDocument, compile as compileCcxml } from '../ccxml/document.js';
import { isHttp } from '../document/http/source.js';
import { Library } from '../document/library.js';
import type { Fetcher, FetchRequest, Resource } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import { Grammars } from '../grammar/grammars.js';
import { compile as compileVoiceXml, type VxmlDocument } from '../vxml/document.js';

const CACHE_BYTES = 64 * 1024 * 1024;

/** The network was not allowed, so nothing is known about a resource. */
export class NotFetched extends Error {}

export function isLocal(url: URL): boolean {
  return !isHttp(url) && !(url.protocol === 'file:' && url.host);
}

export class Sources implements Fetcher {
  readonly voiceXml: Library<VxmlDocument>;
  readonly ccxml: Library<CcxmlDocument>;
  /** Only whether each plays is kept. */
  readonly audio: Library<void>;
  readonly grammars = new Grammars(this, new Sandbox());
  /** How many requests were not made. */
  withheld = 0;
  readonly #fetcher: Fetcher;
  readonly #network: boolean;

  constructor(fetcher: Fetcher, { network }: { readonly network: boolean }) {
    this.#fetcher = fetcher;
    this.#network = network;
    const shared = { fetcher: this, capacity: CACHE_BYTES };
    this.voiceXml = new Library({ ...shared, build: compileVoiceXml });
    this.ccxml = new Library({ ...shared, build: compileCcxml });
    this.audio = new Library<void>({ ...shared, build: async (resource) => void (await decodeResource(resource)) });
  }

  /** Rejects with a `FetchError` or with `NotFetched`. */
  fetch(request: FetchRequest): Promise<Resource> {
    if (this.#network || isLocal(request.url)) return this.#fetcher.fetch(request);
    this.withheld++;
    return Promise.reject(new NotFetched());
  }
}
