import type { Connection } from '../../call/connection.js';
import { extend } from '../../runtime/extend.js';
import type { CallSummary } from '../call-book.js';
import { Journal } from './journal.js';
import type { Witness } from './witness.js';

/** All that is kept of one call. Once that has ended, nothing here leads back to it. */
export class Page {
  readonly journal = new Journal();
  /** A transfer adds one. */
  readonly callIds: string[] = [];
  /** Nothing until it is either taken or refused. */
  summary?: CallSummary;
  live?: { readonly connection: Connection; readonly witness: Witness };
  /** Whether it was given to an application, or placed by one. */
  taken = false;
  /** Of the latest INVITE that tried to start it. */
  invite?: { readonly sequence: string; readonly from: string; readonly to: string };
  shelf?: Shelf;

  /** Later pages have greater numbers. */
  constructor(readonly number: number) {}

  /** As it is now. */
  describe(): CallSummary | undefined {
    if (!this.live || !this.summary) return this.summary;
    const { state, codec, channel, parties } = this.live.connection;
    return extend(this.summary, { callId: parties.callId, state, codec, quality: channel.quality });
  }

  /** `text` is in lower case. */
  matches(text: string): boolean {
    const { from = '', to = '' } = this.summary ?? {};
    return [from, to, ...this.callIds].some((one) => one.toLowerCase().includes(text));
  }
}

/** Pages of one sort, of which the oldest make room for the newest. */
export class Shelf {
  readonly pages = new Set<Page>();
  readonly #limits: { readonly pages: number; readonly bytes: number };
  readonly #onDropped: (page: Page) => void;
  #bytes = 0;

  constructor(limits: { pages: number; bytes: number }, onDropped: (page: Page) => void) {
    this.#limits = limits;
    this.#onDropped = onDropped;
  }

  add(page: Page): void {
    page.shelf?.remove(page);
    page.shelf = this;
    // A call's last messages, and its dialog's last words, come after its end.
    page.journal.onResize = this.#onResize;
    this.pages.add(page);
    this.#onResize(page.journal.bytes);
  }

  remove(page: Page): void {
    this.pages.delete(page);
    this.#bytes -= page.journal.bytes;
    page.shelf = page.journal.onResize = undefined;
  }

  readonly #onResize = (change: number): void => {
    this.#bytes += change;
    while (this.pages.size > this.#limits.pages || this.#bytes > this.#limits.bytes) {
      const oldest = this.pages.values().next().value as Page;
      this.remove(oldest);
      this.#onDropped(oldest);
    }
  };
}
