import { unescape as percentDecode } from 'node:querystring';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Agent, type Dispatcher, request } from 'undici';
import { codeOf, messageOf } from '../../runtime/errors.js';
import {
  createResource,
  FetchError,
  MAX_RESOURCE_BYTES,
  type RequestBody,
  type Resource,
  TOO_LARGE,
} from '../resource.js';

const MAX_CONNECTIONS_PER_ORIGIN = 256;

export type HeaderValues = Readonly<Record<string, string | undefined>>;

export interface HttpRequest {
  readonly url: URL;
  readonly headers: HeaderValues;
  /** With a body it is a POST. */
  readonly body?: RequestBody;
  readonly wantsErrorPage?: boolean;
}

export interface HttpResponse {
  readonly status: number;
  /** By lower-case name, with repeated ones joined, and without Set-Cookie. */
  readonly headers: HeaderValues;
  readonly setCookies: readonly string[];
  /** Only a success has one, or an error whose page is wanted. */
  readonly resource?: Resource;
}

export interface TransportOptions {
  /** The certificates to trust, as PEM, in place of Node's own list. */
  readonly ca?: string;
}

/** Makes single HTTP exchanges, on connections that calls share. */
export class Transport {
  readonly #agent: Agent;

  constructor({ ca }: TransportOptions) {
    this.#agent = new Agent({
      connections: MAX_CONNECTIONS_PER_ORIGIN,
      maxResponseSize: MAX_RESOURCE_BYTES,
      connect: { ca },
    });
  }

  /** Rejects with a `FetchError` if no whole response arrives. */
  async send({ url, headers, body, wantsErrorPage = false }: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    try {
      const response = await request(url, {
        dispatcher: this.#agent,
        method: body ? 'POST' : 'GET',
        headers: {
          'user-agent': 'Tipring',
          'accept-encoding': 'gzip',
          'content-type': body?.type,
          authorization: authorization(url),
          ...headers,
        },
        body: body?.bytes,
        signal,
      });
      return await receive(url, response, wantsErrorPage);
    } catch (error) {
      throw new FetchError(url, explain(error));
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}

function authorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}`;
}

async function receive(url: URL, response: Dispatcher.ResponseData, wantsErrorPage: boolean): Promise<HttpResponse> {
  const { 'set-cookie': cookies = [], ...others } = response.headers;
  const headers = Object.fromEntries(Object.entries(others).map(([name, value]) => [name, [value].flat().join(', ')]));
  const head = { status: response.statusCode, headers, setCookies: [cookies].flat() };
  if (head.status >= 300 && !(wantsErrorPage && head.status >= 400)) {
    await response.body.dump();
    return head;
  }
  const bytes = await decompress(Buffer.from(await response.body.arrayBuffer()), headers['content-encoding']);
  return { ...head, resource: { ...createResource(url, bytes, headers['content-type']), status: head.status } };
}

async function decompress(bytes: Buffer, encoding = ''): Promise<Buffer> {
  if (bytes.length === 0 || !/^(x-)?gzip$/i.test(encoding)) return bytes;
  return promisify(gunzip)(bytes, { maxOutputLength: MAX_RESOURCE_BYTES });
}

function explain(error: unknown): string {
  const code = codeOf(error) ?? '';
  if (code === 'UND_ERR_RES_EXCEEDED_MAX_SIZE' || code === 'ERR_BUFFER_TOO_LARGE') return TOO_LARGE;
  if (code.startsWith('Z_')) return `its gzip data is damaged: ${messageOf(error)}`;
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) return `the server's certificate is not trusted: ${messageOf(error)}`;
  return messageOf(error) || code;
}
