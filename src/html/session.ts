// One call's way from page to page.
import type { DialogContext, DialogServices } from '../call/dialog.js';
import type { Element } from '../document/element.js';
import { DocumentError, describeUrl } from '../document/position.js';
import { FetchError, type FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { hasForm, type Page } from './page.js';
import { isReadable, type Pages } from './pages.js';
import type { Browser } from './questions.js';
import { Ending, Talk, words } from './talk.js';
import { type Departure, Visit } from './visit.js';

const MAX_PAGES = 1000;
const MAX_UNATTENDED_PAGES = 30;
const MAX_FAILURES = 3;
const CONNECT_TIMEOUT = 30_000;

export class Session {
  readonly #services: DialogServices;
  readonly #pages: Pages;
  readonly #browser: Browser;
  /** The application's own site. Only its pages may have a number dialled. */
  readonly #home: readonly string[];
  #visit: Visit;
  #fields: DataRecord = {};
  #failures = 0;

  /** `url` is what was asked for, which may have a fragment and may have redirected. */
  constructor(services: DialogServices, pages: Pages, context: DialogContext, first: { page: Page; url: URL }) {
    this.#services = services;
    this.#pages = pages;
    this.#browser = { context, grammars: services.grammars, talk: new Talk(context) };
    this.#home = [first.url, first.page.url].map(siteOf);
    this.#visit = this.#enter(first.page, first.url);
  }

  async run(): Promise<DataRecord> {
    const { conversation } = this.#browser.context;
    const result = await this.#browse().catch(async (error) => {
      if (error instanceof Ending) return error.result;
      await conversation.finish({ parts: [words('Sorry, something went wrong. Goodbye.')], bargeIn: false });
      throw error;
    });
    // With something queued, the last words are given time to reach the caller.
    if (result === 'end') await conversation.finish({ parts: [{ kind: 'silence', milliseconds: 0 }], bargeIn: false });
    return { result, url: describeUrl(this.#visit.page.url), fields: this.#visit.fields ?? this.#fields };
  }

  async #browse(): Promise<Ending['result']> {
    const { talk, context } = this.#browser;
    let unattended = 0;
    for (let count = 1; ; count++) {
      const answered = talk.answers;
      const departure = await this.#visit.run();
      if (!departure) break;
      if (context.conversation.ended) return 'hangup';
      unattended = talk.answers > answered ? 0 : unattended + 1;
      if (unattended > MAX_UNATTENDED_PAGES)
        departure.element.fail(`${MAX_UNATTENDED_PAGES} pages have gone by without an answer from the caller`);
      if (count >= MAX_PAGES) departure.element.fail(`a call may visit at most ${MAX_PAGES} pages`);
      if ((await this.#depart(departure)) === 'over') break;
    }
    await talk.read();
    return 'end';
  }

  /** After a failure the caller is back at the menu, with all answers kept. */
  async #depart(departure: Departure): Promise<'over' | undefined> {
    const { talk, context } = this.#browser;
    const { element } = departure;
    if ('number' in departure) return this.#dial(departure.number, element);
    try {
      const outcome = await this.#open(departure.request, element);
      this.#failures = 0;
      return outcome;
    } catch (error) {
      if (!(error instanceof DocumentError) || element.name === 'meta' || ++this.#failures >= MAX_FAILURES) throw error;
      context.log.warn(error.message);
      const apology = departure.request.fields
        ? 'Sorry, there was a problem sending the form.'
        : 'Sorry, that page is not available.';
      await talk.say([words(apology)], element.position);
      return undefined;
    }
  }

  async #open(request: FetchRequest, element: Element): Promise<'over' | undefined> {
    const { talk, context } = this.#browser;
    const { cookies, signal } = context;
    const { url, method = 'GET', fields } = request;
    context.step(`${method} ${describeUrl(url)}`, element.position);
    const referrer = this.#visit.page.url;
    const resource = await this.#services.fetcher.fetch({
      browsing: { encoding: 'utf-8' },
      ...request,
      referrer,
      cookies,
      signal,
    });
    const { status = 200 } = resource;
    const isData = !isReadable(resource) && (fields !== undefined || status >= 400);
    const page = isData || status >= 500 ? undefined : await this.#pages.of(resource);
    // Many servers give the form back under 400 or 422, with what was wrong. Other error pages are not for callers.
    const isCorrection = page && status !== 404 && fields && hasForm(page);
    if (status >= 400 && !isCorrection) throw new FetchError(resource.url, `the server answered ${status}`, status);
    if (!page || (fields && page.steps.length === 0 && !page.refresh)) {
      await talk.say([words('The form has been sent. Goodbye.')], element.position);
      return 'over';
    }
    this.#fields = this.#visit.fields ?? this.#fields;
    this.#visit = this.#enter(page, url);
    return undefined;
  }

  /** A bridge, because a call of our own is held to the trunks' dialling rules, and a REFER is not. */
  async #dial(destination: string, { position }: Element): Promise<undefined> {
    const { talk, context } = this.#browser;
    context.step(`transfer ${destination}`, position);
    const { signal } = new AbortController();
    const { result } = await context.requestTransfer({
      type: 'bridge',
      destination,
      connectTimeout: CONNECT_TIMEOUT,
      maxTime: 0,
      signal,
    });
    if (result === 'hangup') throw new Ending('hangup');
    if (result === 'transferred' || result.endsWith('_disconnect')) throw new Ending('transfer');
    context.log.warn(`the transfer to ${destination} failed: ${result}`);
    await talk.say(
      [words(result === 'busy' ? 'Sorry, that number is busy.' : 'Sorry, that number cannot be reached.')],
      position,
    );
    return undefined;
  }

  #enter(page: Page, url: URL): Visit {
    this.#browser.context.step('page', { url: page.url });
    return new Visit(this.#browser, page, { url, mayDial: this.#home.includes(siteOf(page.url)) });
  }
}

function siteOf({ protocol, host }: URL): string {
  return `${protocol}//${host}`;
}
