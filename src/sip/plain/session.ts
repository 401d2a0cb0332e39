import type { IncomingInviteRequest, IncomingMessage, UserAgentServer } from 'sip.js/lib/core/index.js';
import { type Clock, within } from '../../runtime/clock.js';
import type { CallDialog } from '../adapter/call-dialog.js';
import { NO_REPLY, succeeded } from '../adapter/reply.js';
import { TRANSACTION_LIFETIME } from '../adapter/retransmission.js';
import { sdpBody } from '../message/body.js';
import { tokensIn } from '../message/headers.js';
import { sdpOf } from '../message/parser.js';
import type { SessionTimer } from '../session/session-timer.js';

/** After one of these to a refresh, the dialog is gone (RFC 4028 §10). */
const GONE = [408, 481];

export interface SessionOwner {
  /**
   * Our SDP: the answer to the peer's new offer or, without one, an offer of things as they are.
   * Nothing, or a rejection, refuses the peer's offer.
   */
  describe(offer?: string): string | undefined | Promise<string | undefined>;
  /** For any end other than by `end()`. */
  onEnded(reason: string): void;
}

/** An established dialog whose SDP is its owner's business. It keeps the session timer going. */
export class PlainSession {
  readonly #dialog: CallDialog;
  readonly #timer: SessionTimer;
  readonly #owner: SessionOwner;
  readonly #takesUpdate: boolean;
  readonly #clock: Clock;
  readonly #end = new AbortController();

  /** `introduction` is the peer's INVITE or 2xx. */
  constructor(
    dialog: CallDialog,
    timer: SessionTimer,
    introduction: IncomingMessage,
    owner: SessionOwner,
    clock: Clock,
  ) {
    this.#clock = clock;
    this.#dialog = dialog;
    this.#timer = timer;
    this.#owner = owner;
    this.#takesUpdate = tokensIn(introduction, 'Allow').includes('update');
    dialog.delegateTo({
      onAckTimeout: () => this.#fail('no ACK came'),
      onBye: (request) => {
        request.accept();
        if (this.#leave()) owner.onEnded('the peer ended the session');
      },
      onInvite: (request) => void this.#onChange(request, () => dialog.awaitAck(request)),
      onUpdate: (request) => void this.#onChange(request),
    });
    timer.start({
      onRefreshDue: () => void this.#refresh(),
      onExpired: () => this.#fail('the session was not refreshed'),
    });
  }

  get #ended(): boolean {
    return this.#end.signal.aborted;
  }

  /** Sends BYE, and waits for nothing. */
  end(): void {
    if (this.#ended) return;
    void this.#dialog.ask('BYE');
    this.#leave();
  }

  async #onChange(request: IncomingInviteRequest | UserAgentServer, onAccepted?: () => void): Promise<void> {
    const { message } = request;
    const offer = sdpOf(message);
    const needsSdp = offer !== undefined || message.method === 'INVITE';
    const sdp = needsSdp ? await this.#describe(offer) : undefined;
    if (this.#ended) return;
    if (needsSdp && sdp === undefined) {
      request.reject({ statusCode: 488 });
      return;
    }
    const extraHeaders = [`Contact: <${this.#dialog.agent.contact}>`, ...this.#timer.takeRequest(message)];
    request.accept({ statusCode: 200, extraHeaders, body: sdp === undefined ? undefined : sdpBody(sdp) });
    onAccepted?.();
  }

  async #describe(offer?: string): Promise<string | undefined> {
    try {
      return await this.#owner.describe(offer);
    } catch {
      return undefined;
    }
  }

  async #refresh(): Promise<void> {
    const offer = this.#takesUpdate ? undefined : await this.#describe();
    if (this.#ended) return;
    const asking = this.#dialog.ask(offer ? 'INVITE' : 'UPDATE', {
      headers: [`Contact: <${this.#dialog.agent.contact}>`, ...this.#timer.requestHeaders],
      body: offer ? sdpBody(offer) : undefined,
    });
    // After a provisional response, an INVITE has no deadline of its own.
    const reply = (await within(this.#clock, TRANSACTION_LIFETIME, asking, this.#end.signal)) ?? NO_REPLY;
    if (this.#ended) return;
    if (succeeded(reply) && reply.message) {
      this.#timer.takeAcceptance(reply.message);
      // Some servers leave out an answer that would change nothing.
      if (offer && !sdpOf(reply.message)) this.#dialog.inner.signalingStateRollback();
    } else if (GONE.includes(reply.status) || this.#timer.overdue) {
      this.#fail(`the session could not be refreshed: ${reply.description}`);
    } else {
      if (reply.status === 422) this.#timer.takeRefusal(reply.message);
      this.#timer.retry(reply.message);
    }
  }

  #fail(reason: string): void {
    if (this.#ended) return;
    this.end();
    this.#owner.onEnded(reason);
  }

  /** Says whether the session was still on. */
  #leave(): boolean {
    if (this.#ended) return false;
    this.#end.abort();
    this.#timer.stop();
    this.#dialog.close();
    this.#dialog.agent.retire();
    return true;
  }
}
