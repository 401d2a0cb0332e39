import type { HeaderValues } from './transport.js';

/**
 * What a browser says of the page that a request comes from, under the default policy of the Fetch standard,
 * `strict-origin-when-cross-origin`. `visited` is the request's URL and those that it has been redirected to.
 */
export function browserHeaders(page: URL, visited: readonly URL[], posts: boolean): HeaderValues {
  const isSecure = ({ protocol }: URL): boolean => protocol === 'https:';
  const isWithheld = page.origin === 'null' || (isSecure(page) && !visited.every(isSecure));
  const staysHome = visited.every(({ origin }) => origin === page.origin);
  // Another site must not be able to pass a request on in the page's name.
  const isTainted = visited
    .slice(0, -1)
    .some(({ origin }, index) => origin !== page.origin && origin !== visited[index + 1]?.origin);
  const origin = isWithheld || isTainted ? 'null' : page.origin;
  return {
    accept: 'text/html,application/xhtml+xml,*/*;q=0.8',
    referer: isWithheld ? undefined : page.origin + (staysHome ? page.pathname + page.search : '/'),
    origin: posts ? origin : undefined,
  };
}
