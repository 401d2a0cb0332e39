import { Cookie, MemoryCookieStore, CookieJar as Store } from 'tough-cookie';

/** The least that RFC 6265 asks a client to hold. */
const MAX_COOKIES = 50;
const MAX_COOKIE_LENGTH = 4096;

/** One call's cookies. Past the limit, the one that was set longest ago is dropped. */
export class CookieJar {
  #jar?: Store;
  /** By domain, path and name, oldest first. */
  #held?: Map<string, Cookie>;

  /** The value of the Cookie header for a request. */
  headerFor(url: URL): string | undefined {
    return this.#jar?.getCookieStringSync(url.href) || undefined;
  }

  /** Takes a response's Set-Cookie headers, and ignores those that are malformed or for another site. */
  accept(url: URL, headers: readonly string[]): void {
    for (const header of headers) {
      const cookie = header.length <= MAX_COOKIE_LENGTH && Cookie.parse(header);
      if (!cookie) continue;
      // The library would count Max-Age from each use, not from now.
      if (typeof cookie.maxAge === 'number' && cookie.maxAge > 0) {
        cookie.expires = cookie.expiryDate() ?? null;
        cookie.maxAge = null;
      }
      this.#add(url, cookie);
    }
  }

  #add(url: URL, cookie: Cookie): void {
    this.#jar ??= new Store(new MemoryCookieStore());
    this.#held ??= new Map();
    if (!this.#jar.setCookieSync(cookie, url.href, { ignoreError: true })) return;
    const id = [cookie.domain, cookie.path, cookie.key].join(';');
    this.#held.delete(id);
    this.#held.set(id, cookie);
    if (this.#held.size <= MAX_COOKIES) return;
    this.#held = new Map([...this.#held].slice(1));
    // A new store, because removing a cookie leaves its domain and path behind.
    this.#jar = new Store(new MemoryCookieStore());
    for (const kept of this.#held.values()) void this.#jar.store.putCookie(kept);
  }
}
