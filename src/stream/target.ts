// Where an agent is, and how to get in.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { unescape as unescapeUrl } from 'node:querystring';
import { Options } from '../call/built-in/options.js';
import { type DialogSource, urlOf } from '../call/dialog.js';
import { DocumentError } from '../document/position.js';
import { type DataRecord, isRecord } from '../document/script/scope.js';

/** A route's parameters are flat, so there each header is a parameter of its own. */
const HEADER_PREFIX = 'headers.';

export interface Target {
  /** Its credentials have gone into the headers. */
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  /** Milliseconds that the agent may take to accept the connection, and to answer a ping. */
  readonly timeout: number;
}

/** Throws a `DocumentError`. */
export function targetOf(source: DialogSource): Target {
  const url = urlOf(source);
  if (url.protocol !== 'ws:' && url.protocol !== 'wss:')
    throw new DocumentError({ url }, 'a stream needs a ws: or wss: URL');
  const headers = Object.fromEntries([...basicAuthorization(url), ...headersIn(source.options, url)]);
  Object.assign(url, { username: '', password: '', hash: '' });
  return { url, headers, timeout: new Options(source).time('agenttimeout', '5s') };
}

export function withoutHeaders(parameters: DataRecord): DataRecord {
  const isHeader = (name: string): boolean => name === 'headers' || name.startsWith(HEADER_PREFIX);
  return Object.fromEntries(Object.entries(parameters).filter(([name]) => !isHeader(name)));
}

function basicAuthorization({ username, password }: URL): [string, string][] {
  if (!username && !password) return [];
  return [['authorization', `Basic ${Buffer.from(unescapeUrl(`${username}:${password}`)).toString('base64')}`]];
}

function headersIn({ headers = {}, ...options }: DataRecord, url: URL): [string, string][] {
  if (!isRecord(headers)) throw new DocumentError({ url }, 'headers must be an object of names and values');
  const flat = Object.entries(options)
    .filter(([name]) => name.startsWith(HEADER_PREFIX))
    .map(([name, value]) => [name.slice(HEADER_PREFIX.length), value] as const);
  return [...Object.entries(headers), ...flat].map(([name, value]) => {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    } catch {
      // Even a name may hold a secret, if a whole line was given for it.
      throw new DocumentError({ url }, 'a header has a character that HTTP does not allow');
    }
    return [name.toLowerCase(), String(value)];
  });
}
