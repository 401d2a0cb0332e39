// Calls that name their own VoiceXML document in the request URI (RFC 5552 §2.1).
import { parametersOf } from '../call/request-uri.js';
import type { Application } from './routes.js';

export interface Refusal {
  readonly status: number;
  readonly problem: string;
}

/** Nothing for a call that names no document. */
export function requestedApplication(
  requestUri: string,
  origins: readonly string[],
): Application | Refusal | undefined {
  const pairs = parametersOf(requestUri);
  const parameters = new Map(pairs);
  const [voicexml, method = 'get', postbody] = ['voicexml', 'method', 'postbody'].map((name) => parameters.get(name));
  if (voicexml === undefined) return undefined;
  const url = URL.parse(voicexml);
  const [maxAge, maxStale] = ['maxage', 'maxstale'].map((name) => {
    const text = parameters.get(name);
    return text === undefined ? undefined : /^\d+$/.test(text) ? Number(text) : Number.NaN;
  });
  if (parameters.size < pairs.length) return { status: 400, problem: 'a parameter of the request URI is repeated' };
  if (!url) return { status: 400, problem: 'voicexml is not a URL' };
  if (!/^(get|post)$/i.test(method)) return { status: 400, problem: 'method must be get or post' };
  if ([maxAge, maxStale].some(Number.isNaN)) return { status: 400, problem: 'maxage and maxstale are whole seconds' };
  if (!/^https?:$/.test(url.protocol) || !origins.includes(url.origin))
    return { status: 403, problem: 'the origin of voicexml is not among voicexmlOrigins' };
  const posted = method.toLowerCase() === 'post' && {
    method: 'POST' as const,
    fields: [...new URLSearchParams(postbody)],
  };
  return { url, dialogRequest: { maxAge, maxStale, ...posted } };
}
