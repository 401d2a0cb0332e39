import type { DialogServices } from '../call/dialog.js';
import { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import type { Fetcher, FetchRequest, Resource } from '../document/resource.js';
import { decodePage } from '../document/web-encoding.js';
import { isWebPage } from '../document/web-page.js';
import { elementsIn, parseMarkup } from './markup.js';
import { compilePage, type Page } from './page.js';

const MAX_PAGE_BYTES = 2 * 1024 * 1024;
const CACHE_BYTES = 32 * 1024 * 1024;
/** Roughly what an element, its position and its step take up. */
const ELEMENT_BYTES = 600;

/** The pages that calls share. Each method rejects with a `DocumentError`. */
export class Pages {
  readonly #library: Library<{ readonly page: Page; readonly size: number }>;

  constructor(fetcher: Fetcher, holdClock?: DialogServices['holdClock']) {
    this.#library = new Library({
      fetcher,
      capacity: CACHE_BYTES,
      sizeOf: ({ size }) => size,
      async build(resource) {
        const reading = readPage(resource);
        holdClock?.(Promise.allSettled([reading]));
        const page = await reading;
        return { page, size: 2 * resource.bytes.length + ELEMENT_BYTES * elementsIn(page.root).length };
      },
    });
  }

  async load(request: FetchRequest): Promise<Page> {
    return (await this.#library.load(request)).page;
  }

  async of(resource: Resource): Promise<Page> {
    return (await this.#library.productOf(resource)).page;
  }
}

/** Whether it is HTML or plain text. */
export function isReadable(resource: Resource): boolean {
  const { mediaType, bytes } = resource;
  if (isWebPage(resource)) return true;
  const opening = bytes.toString('latin1', 0, 1024);
  if (/<(vxml|ccxml)\b/.test(opening)) return false;
  if (mediaType) return /^text\/(html|plain)$|xhtml/.test(mediaType);
  return /\.x?html?$/i.test(resource.url.pathname) || !(opening.includes('\0') || /^(%PDF|[[{])/.test(opening));
}

async function readPage(resource: Resource): Promise<Page> {
  const { url, bytes, mediaType } = resource;
  if (!isReadable(resource)) throw new DocumentError({ url }, 'this is not a web page');
  if (bytes.length > MAX_PAGE_BYTES)
    throw new DocumentError({ url }, `a page has at most ${MAX_PAGE_BYTES / 1024 / 1024} MB`);
  const { text, encoding } = decodePage(resource);
  const isPlain = mediaType === 'text/plain' && !isWebPage(resource);
  return compilePage(await parseMarkup(isPlain ? `<plaintext>${text}` : text, url), url, encoding);
}
