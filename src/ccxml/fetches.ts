import { randomUUID } from 'node:crypto';
import { DocumentError } from '../document/position.js';
import { FetchError, type FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { decodeText } from '../document/text.js';
import { semanticError } from './events.js';
import type { Home } from './home.js';
import type { Program } from './loader.js';

const CCXML = 'application/ccxml+xml';
export const SCRIPT = /^(text|application)\/(x-)?(ecma|java)script$/;
const MAX_RAW_BYTES = 1024 * 1024;
/** Older results are forgotten. */
const MAX_KEPT = 64;

/** A session's `<fetch>` requests, and what they brought. */
export class Fetches {
  readonly #home: Home;
  readonly #results = new Map<string, Program | string>();

  constructor(home: Home) {
    this.#home = home;
  }

  /** Gives its id at once. */
  start(request: FetchRequest, raw: boolean, type = CCXML): string {
    const fetchid = randomUUID();
    const { signal } = this.#home;
    this.#home.awaits(async () => {
      const about = { fetchid, uri: request.url.href };
      try {
        const details = raw
          ? await this.#fetchRaw({ ...request, signal })
          : await this.#fetchProcessed(fetchid, { ...request, signal }, type);
        this.#home.post({ name: 'fetch.done', ...about, ...details });
      } catch (error) {
        if (!(error instanceof DocumentError)) throw error;
        this.#home.post({
          name: 'error.fetch',
          ...about,
          statuscode: error instanceof FetchError ? error.status : undefined,
          reason: error.message,
        });
      }
    });
    return fetchid;
  }

  document(id: string): Program {
    const result = this.#results.get(id);
    if (typeof result !== 'object') throw semanticError(`no CCXML document has been fetched under the id "${id}"`);
    return result;
  }

  script(id: string): string {
    const result = this.#results.get(id);
    if (typeof result !== 'string') throw semanticError(`no script has been fetched under the id "${id}"`);
    return result;
  }

  async #fetchRaw(request: FetchRequest): Promise<DataRecord> {
    const resource = await this.#home.services.fetcher.fetch(request);
    if (resource.bytes.length > MAX_RAW_BYTES)
      throw new FetchError(resource.url, 'it is larger than the 1 MB that raw mode takes');
    return {
      uri: resource.url.href,
      statuscode: resource.status ?? 200,
      content: decodeText(resource),
      contenttype: resource.mediaType,
    };
  }

  async #fetchProcessed(id: string, request: FetchRequest, type: string): Promise<DataRecord> {
    const { loader } = this.#home.services;
    const isScript = SCRIPT.test(type);
    if (!isScript && type !== CCXML)
      throw new FetchError(request.url, `the type "${type}" can be fetched only with mode="'raw'"`);
    const result = await (isScript ? loader.scripts.load(request) : loader.load(request));
    const [oldest = ''] = this.#results.keys();
    if (this.#results.size === MAX_KEPT) this.#results.delete(oldest);
    this.#results.set(id, result);
    return { statuscode: 200, contenttype: type, ...(typeof result === 'object' && { uri: result.document.url.href }) };
  }
}
