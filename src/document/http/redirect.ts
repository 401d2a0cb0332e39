import { FetchError } from '../resource.js';

/** Where a Location header leads, or why it cannot be followed. */
export function redirectTarget(from: URL, location: string): URL | FetchError {
  if (!URL.canParse(location, from.href)) return new FetchError(from, 'it redirects to a malformed URL');
  const target = new URL(location, from);
  if (!/^https?:$/.test(target.protocol)) return new FetchError(from, `it redirects to a ${target.protocol} URL`);
  target.hash = '';
  // Credentials follow within their origin only.
  if (target.origin === from.origin && !target.username) {
    target.username = from.username;
    target.password = from.password;
  }
  return target;
}
