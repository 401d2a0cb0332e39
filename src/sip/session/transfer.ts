// REFER, in both roles (RFC 3515, RFC 5589).
import type { IncomingNotifyRequest, IncomingReferRequest } from 'sip.js/lib/core/index.js';
import { getReasonPhrase } from 'sip.js/lib/core/messages/utils.js';
import { type Clock, within } from '../../runtime/clock.js';
import type { CallDialog } from '../adapter/call-dialog.js';
import { succeeded } from '../adapter/reply.js';
import { type HeaderLines, headerLines, withDefault } from '../message/headers.js';
import { entriesOf } from '../message/redirections.js';
import type { SipUri } from '../message/uri.js';

/** How long the party that a call is transferred to may ring, in seconds. */
const SUBSCRIPTION = 180;
/** Of the headers that a Refer-To may embed, these are passed on. Others could speak in our name. */
const PASSED_ON = /^(replaces|user-to-user|x-[\w-]+)$/;

/** The peer asks us to call someone else in its place. */
export class Referral {
  readonly target: SipUri;
  /** For the new call. */
  readonly headers: HeaderLines;
  readonly #request: IncomingReferRequest;
  readonly #notify: (headers: string[], status: number) => Promise<unknown>;
  #lastReport: Promise<unknown> = Promise.resolve();

  /** Nothing without exactly one readable Refer-To. Throws a `HeaderError`. */
  static of(request: IncomingReferRequest, dialog: CallDialog, ended: AbortSignal): Referral | undefined {
    const [entry, ...more] = entriesOf(request.message.getHeaders('Refer-To').join());
    return entry && more.length === 0 ? new Referral(request, entry.uri as SipUri, dialog, ended) : undefined;
  }

  private constructor(request: IncomingReferRequest, target: SipUri, dialog: CallDialog, ended: AbortSignal) {
    const { message } = request;
    const referrers = message.getHeaders('Referred-By').map((value) => ['Referred-By', value] as const);
    this.target = target;
    this.headers = headerLines([...[...target.embedded].filter(([name]) => PASSED_ON.test(name)), ...referrers]);
    this.#request = request;
    this.#notify = async (headers, status) => {
      if (ended.aborted) return;
      const content = `SIP/2.0 ${status} ${getReasonPhrase(status)}\r\n`;
      await dialog.ask('NOTIFY', {
        headers: [`Event: refer;id=${message.cseq}`, `Contact: <${dialog.agent.contact}>`, ...headers],
        body: { contentDisposition: 'render', contentType: 'message/sipfrag;version=2.0', content },
      });
    };
  }

  decline(status: number): void {
    this.#request.reject({ statusCode: status });
  }

  accept(): void {
    this.#request.accept({ statusCode: 202 });
    void this.report(100);
  }

  /** Tells the peer how the new call is going. Resolves once it knows, or cannot be told. */
  report(status: number): Promise<unknown> {
    const state = status < 200 ? `active;expires=${SUBSCRIPTION}` : 'terminated;reason=noresource';
    // One at a time, since a peer refuses a request that a later one has overtaken.
    this.#lastReport = this.#lastReport.then(() => this.#notify([`Subscription-State: ${state}`], status));
    return this.#lastReport;
  }
}

/** We ask the peer to call someone else in our place. */
export class Transfers {
  readonly #dialog: CallDialog;
  readonly #clock: Clock;
  readonly #ended: AbortSignal;
  #onOutcome?: (status: number) => void;

  constructor(dialog: CallDialog, clock: Clock, ended: AbortSignal) {
    this.#dialog = dialog;
    this.#clock = clock;
    this.#ended = ended;
  }

  /** Gives the status of the new call, or of the refusal to place it. */
  async refer(target: string, headers: HeaderLines): Promise<number> {
    if (this.#onOutcome) return 491;
    const outcome = new Promise<number>((resolve) => {
      this.#onOutcome = resolve;
    });
    const { agent, inner } = this.#dialog;
    const own = [`Refer-To: <${target}>`, `Contact: <${agent.contact}>`];
    try {
      const reply = await this.#dialog.ask('REFER', {
        headers: [...own, ...withDefault(headers, `Referred-By: <${inner.localURI}>`)],
      });
      if (!succeeded(reply)) return reply.status;
      // Some equipment takes the call over and hangs up on us, without a word on the outcome.
      return (
        (await within(this.#clock, 1000 * SUBSCRIPTION, outcome, this.#ended)) ?? (this.#ended.aborted ? 200 : 408)
      );
    } finally {
      this.#onOutcome = undefined;
    }
  }

  onNotify(request: IncomingNotifyRequest): void {
    const { message } = request;
    if (!/^refer\b/i.test(message.getHeader('Event') ?? '')) {
      request.reject({ statusCode: 489 });
      return;
    }
    request.accept();
    const status = Number(/^\s*SIP\/2\.0 +(\d{3})/i.exec(message.body)?.[1] ?? 100);
    if (status >= 200) this.#onOutcome?.(status);
    else if (/^terminated/i.test(message.getHeader('Subscription-State') ?? '')) this.#onOutcome?.(408);
  }
}

/** The Refer-To that makes its recipient take this dialog over (RFC 3891). */
export function replacingUri({ inner, target }: CallDialog): string {
  const replaces = `${inner.callId};to-tag=${inner.remoteTag};from-tag=${inner.localTag}`;
  return `${target.bare}?Replaces=${encodeURIComponent(replaces)}`;
}
