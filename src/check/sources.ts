// All that a check reads goes through here, so this is the one place that can reach the network.
import { decodeResource } from '../call/prompt-renderer.js';
import { type CcxmlDocument, compile as compileCcxml } from '../ccxml/document.js';
import { isHttp } from '../document/http/source.js';
import { Library } from '../document/library.js';
import { describeUrl } from '../document/position.js';
import type { Fetcher, FetchRequest, Resource } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import { Grammars } from '../grammar/grammars.js';
import { Pages } from '../html/pages.js';
import { compile as compileVoiceXml, type VxmlDocument } from '../vxml/document.js';

const CACHE_BYTES = 64 * 1024 * 1024;

/** Only a server that is not asked has the resource, so nothing is known about it. */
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
  readonly pages = new Pages(this);
  /** Whether a request was not made because the network is not allowed. */
  withheld = false;
  readonly #stubbed = new Set<string>();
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

  mayRead(url: URL): boolean {
    return this.#network || isLocal(url);
  }

  /** Notes that a scenario stands in for the server at this URL, so that it is no fault if no file is there. */
  addStub(url: URL): void {
    this.#stubbed.add(describeUrl(url));
  }

  /** Rejects with a `FetchError` or with `NotFetched`. */
  async fetch(request: FetchRequest): Promise<Resource> {
    const { url } = request;
    if (!this.mayRead(url)) {
      this.withheld = true;
      throw new NotFetched();
    }
    return this.#fetcher.fetch(request).catch((error) => {
      throw url.protocol === 'file:' && this.#stubbed.has(describeUrl(url)) ? new NotFetched() : error;
    });
  }
}
