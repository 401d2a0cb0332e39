import type { Clock } from '../../runtime/clock.js';
import type { Passing } from '../../sip/transport/tap.js';
import { copyOf } from './journal.js';
import type { Page } from './page.js';

const MAX_NAME = 256;
/** Of one call. A peer can ask for any number of transfers. */
const MAX_CALL_IDS = 16;
const CHALLENGES = [401, 407];

export interface LaddersOptions {
  readonly clock: Clock;
  /** Gives a page for an INVITE that may start a call. */
  readonly open: () => Page;
  readonly onRefused: (page: Page, status: number, reason: string) => void;
}

/** Gives each SIP message to the page of its call. It reads the text itself, since even a malformed one belongs there. */
export class Ladders {
  readonly #options: LaddersOptions;
  /** By Call-ID. A call that comes back to us through a proxy is in both. */
  readonly #pages = { inbound: new Map<string, Page>(), outbound: new Map<string, Page>() };

  constructor(options: LaddersOptions) {
    this.#options = options;
  }

  find(callId: string): Page | undefined {
    return this.#pages.inbound.get(keyOf(callId)) ?? this.#pages.outbound.get(keyOf(callId));
  }

  /** The page of an INVITE that nothing has come of so far. */
  untaken(callId: string): Page | undefined {
    const page = this.#pages.inbound.get(keyOf(callId));
    return page?.taken ? undefined : page;
  }

  link(page: Page, direction: 'inbound' | 'outbound', callId: string): void {
    const key = copyOf(keyOf(callId));
    if (!page.callIds.includes(key) && page.callIds.push(key) > MAX_CALL_IDS)
      this.unlink(page, page.callIds.splice(1, 1));
    this.#pages[direction].set(key, page);
  }

  unlink(page: Page, callIds = page.callIds): void {
    for (const pages of [this.#pages.inbound, this.#pages.outbound])
      for (const callId of callIds) if (pages.get(callId) === page) pages.delete(callId);
  }

  /** Gives its Call-ID, if it has one. */
  take(passing: Passing): string | undefined {
    const text = passing.bytes.toString();
    const callId = /^(?:call-id|i)[ \t]*:\s*(\S.*)/im.exec(text)?.[1]?.trimEnd().slice(0, MAX_NAME);
    if (callId === undefined) return undefined;
    if (passing.direction === 'in' && text.startsWith('INVITE ')) this.#onInvite(callId, text);
    const [inbound, outbound] = [this.#pages.inbound.get(keyOf(callId)), this.#pages.outbound.get(keyOf(callId))];
    const now = this.#options.clock.now();
    inbound?.journal.addMessage(now, passing, text);
    if (outbound !== inbound) outbound?.journal.addMessage(now, passing, text);
    if (inbound?.shelf && !inbound.summary && passing.direction === 'out') this.#onResponse(inbound, text);
    return callId;
  }

  #onInvite(callId: string, text: string): void {
    const known = this.#pages.inbound.get(keyOf(callId));
    const sequence = sequenceOf(text);
    if (known?.live || known?.invite?.sequence === sequence || /^(?:to|t)[ \t]*:.*;\s*tag\s*=/im.test(text)) return;
    // After a challenge the same call goes on. After any other refusal, this is a new try.
    const page = known && !known.summary ? known : this.#options.open();
    const from = userOf(/^(?:from|f)[ \t]*:[^<\n]*<(.*)|^(?:from|f)[ \t]*:(.*)/im.exec(text)?.findLast(Boolean));
    page.invite = { sequence, from, to: userOf(/^.*/.exec(text)?.[0]) };
    this.link(page, 'inbound', callId);
  }

  #onResponse(page: Page, text: string): void {
    const [, status, reason = ''] = /^SIP\/2\.0 ([3-6]\d\d) (.{0,100})/.exec(text) ?? [];
    if (status && !CHALLENGES.includes(Number(status)) && sequenceOf(text) === page.invite?.sequence)
      this.#options.onRefused(page, Number(status), copyOf(reason));
  }
}

function keyOf(callId: string): string {
  return callId.slice(0, MAX_NAME);
}

function sequenceOf(text: string): string {
  return /^cseq[ \t]*:\s*(\d{1,10})\s+INVITE/im.exec(text)?.[1] ?? '';
}

function userOf(text = ''): string {
  const [, user, number] =
    /sips?:([^\s@:;>]{1,256})[^\s@>]{0,256}@|tel:([^\s;>]{1,256})/i.exec(text.slice(0, 1024)) ?? [];
  return copyOf((user ?? number ?? '').replace(/%2b/gi, '+').replace(/%23/g, '#'));
}
