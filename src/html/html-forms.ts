import { type Dialog, type DialogServices, type DialogSource, type DialogType, urlOf } from '../call/dialog.js';
import { Pages } from './pages.js';
import { Session } from './session.js';

/** Ordinary web pages as dialogs. */
export class HtmlForms implements DialogType {
  readonly #services: DialogServices;
  readonly #pages: Pages;

  constructor(services: DialogServices) {
    this.#services = services;
    this.#pages = new Pages(services.fetcher, services.holdClock);
  }

  async prepare(source: DialogSource): Promise<Dialog> {
    const { fetched, request } = source;
    const url = urlOf(source);
    const page = await (fetched ? this.#pages.of(fetched) : this.#pages.load({ ...request, url }));
    return { run: (context) => new Session(this.#services, this.#pages, context, { page, url }).run() };
  }
}
