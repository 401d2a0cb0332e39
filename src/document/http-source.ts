import { Agent, type Dispatcher, request } from 'undici';
import { codeOf, messageOf } from '../runtime/errors.js';
import {
  createResource,
  FetchError,
  type FormFields,
  MAX_RESOURCE_BYTES,
  type Resource,
  TOO_LARGE,
} from './resource.js';

const MAX_REDIRECTS = 10;
const MAX_CONNECTIONS_PER_ORIGIN = 256;
const REDIRECTS = [301, 302, 303, 307, 308];
const REDIRECTS_THAT_KEEP_THE_BODY = [307, 308];

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** Fetches over HTTP and HTTPS, on connections that calls share. */
export class HttpSource {
  readonly #agent = new Agent({ connections: MAX_CONNECTIONS_PER_ORIGIN, maxResponseSize: MAX_RESOURCE_BYTES });

  async read(start: URL, method: 'GET' | 'POST', fields: FormFields, signal: AbortSignal): Promise<Resource> {
    const form = new URLSearchParams(fields.map(([name, value]) => [name, value])).toString();
    let url = new URL(start);
    let body = method === 'POST' ? form : undefined;
    if (method === 'GET' && form) url.search = url.search ? `${url.search}&${form}` : form;
    try {
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const response = await this.#send(url, body, signal);
        const { statusCode, headers } = response;
        if (statusCode < 300) {
          return createResource(
            url,
            Buffer.from(await response.body.arrayBuffer()),
            String(headers['content-type'] ?? ''),
          );
        }
        await response.body.dump();
        if (!REDIRECTS.includes(statusCode) || !headers.location) {
          throw new FetchError(url, `the server answered ${statusCode}`, statusCode);
        }
        const next = new URL(String(headers.location), url);
        if (!isHttp(next)) throw new FetchError(url, `it redirects to a ${next.protocol} URL`);
        if (!REDIRECTS_THAT_KEEP_THE_BODY.includes(statusCode)) body = undefined;
        url = next;
      }
      throw new FetchError(start, `it redirects more than ${MAX_REDIRECTS} times`);
    } catch (error) {
      if (error instanceof FetchError) throw error;
      throw new FetchError(
        url,
        codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE' ? TOO_LARGE : messageOf(error) || `${codeOf(error)}`,
      );
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  #send(url: URL, body: string | undefined, signal: AbortSignal): Promise<Dispatcher.ResponseData> {
    const headers: Record<string, string> = { 'user-agent': 'Tipring' };
    if (body !== undefined) headers['content-type'] = 'application/x-www-form-urlencoded';
    if (url.username) {
      const credentials = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
      headers.authorization = `Basic ${Buffer.from(credentials).toString('base64')}`;
    }
    return request(url, {
      dispatcher: this.#agent,
      method: body === undefined ? 'GET' : 'POST',
      headers,
      body,
      signal,
    });
  }
}
