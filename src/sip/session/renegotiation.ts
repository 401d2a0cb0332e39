// Offers and answers within one dialog: re-INVITE and UPDATE, from either side.
import { randomInt } from 'node:crypto';
import {
  type Body,
  type IncomingInviteRequest,
  type IncomingMessage,
  SignalingState,
  type UserAgentServer,
} from 'sip.js/lib/core/index.js';
import { type Clock, sleep, within } from '../../runtime/clock.js';
import type { CallDialog } from '../adapter/call-dialog.js';
import { NO_REPLY, type Reply, succeeded } from '../adapter/reply.js';
import { TRANSACTION_LIFETIME } from '../adapter/retransmission.js';
import { CAPABILITIES } from '../capabilities.js';
import { sdpBody } from '../message/body.js';
import { tokensIn } from '../message/headers.js';
import { sdpOf } from '../message/parser.js';
import { UnacceptableSdp } from '../sdp/description.js';
import type { Agreement, Negotiator } from '../sdp/negotiator.js';
import type { SessionTimer } from './session-timer.js';

const MAX_TRIES = 6;
/** How often to look whether the other side's INVITE has finished. */
const PAUSE = 200;
const NOT_IMPLEMENTED = [405, 501];
/** RFC 3261 §12.2.1.2. */
const DIALOG_IS_GONE = [408, 481];

export interface RenegotiationOptions {
  readonly dialog: CallDialog;
  readonly negotiator: Negotiator;
  readonly timer: SessionTimer;
  readonly clock: Clock;
  /** The INVITE or the response in which the peer described itself. */
  readonly introduction: IncomingMessage;
  readonly weCalled: boolean;
  /** Aborts when the call ends. */
  readonly signal: AbortSignal;
  readonly onAgreement: (agreement: Agreement) => void;
  /** The call cannot go on. */
  readonly onFailure: (status: number, reason: string) => void;
}

export class Renegotiation {
  /** The latest. Each fork of a call has its own. */
  agreement?: Agreement;
  /** Whether an UPDATE has made a new offer, which outdates the answer to the INVITE. */
  updated = false;
  readonly #options: RenegotiationOptions;
  #takesUpdate = false;
  #expectsAnswer = false;
  #lastRequest: Promise<unknown> = Promise.resolve();

  constructor(options: RenegotiationOptions) {
    this.#options = options;
    this.learnAbout(options.introduction);
  }

  /** Whether we have made an offer in a response, so that an ACK or a PRACK must answer it. */
  get expectsAnswer(): boolean {
    return this.#expectsAnswer;
  }

  learnAbout(peer: IncomingMessage): void {
    this.#takesUpdate ||= tokensIn(peer, 'Allow').includes('update');
  }

  /** The body for our response: an answer, or an offer if the request has none. Throws `UnacceptableSdp`. */
  describeFor(request: IncomingMessage): Body {
    const { negotiator } = this.#options;
    const offer = sdpOf(request);
    this.#expectsAnswer = offer === undefined;
    if (offer === undefined) return sdpBody(negotiator.offer());
    const { sdp, ...agreement } = negotiator.answer(offer);
    this.#agree(agreement);
    return sdpBody(sdp);
  }

  takeAnswer(message: IncomingMessage): void {
    this.#expectsAnswer = false;
    try {
      this.#agree(this.#options.negotiator.takeAnswer(sdpOf(message) ?? ''));
    } catch (error) {
      if (!(error instanceof UnacceptableSdp)) throw error;
      this.#options.onFailure(488, `in the answer, ${error.message}`);
    }
  }

  onReinvite(request: IncomingInviteRequest): void {
    const { dialog } = this.#options;
    if (this.#accept(request, () => this.describeFor(request.message))) dialog.awaitAck(request);
  }

  onUpdate(request: UserAgentServer): void {
    const { inner } = this.#options.dialog;
    if (sdpOf(request.message) === undefined) {
      this.#accept(request, () => undefined);
    } else if (inner.signalingState === SignalingState.HaveLocalOffer) {
      request.reject({ statusCode: 491 });
    } else if (inner.signalingState !== SignalingState.Stable) {
      request.reject({ statusCode: 500, extraHeaders: [`Retry-After: ${randomInt(1, 11)}`] });
    } else if (this.#accept(request, () => this.describeFor(request.message))) {
      this.updated = true;
    }
  }

  /** Says whether the peer took it. */
  async hold(holding: boolean): Promise<boolean> {
    const { negotiator } = this.#options;
    const before = negotiator.holding;
    const offer = (): string => {
      negotiator.holding = holding;
      return negotiator.offer();
    };
    if (succeeded(await this.#inTurn(offer))) return true;
    negotiator.holding = before;
    negotiator.withdraw();
    return false;
  }

  /** A refusal shows that the peer is there. A connection that fails may work again before the session expires. */
  async refresh(): Promise<void> {
    const { timer, signal, onFailure } = this.#options;
    const reply = await this.#inTurn();
    if (succeeded(reply) || signal.aborted) return;
    if (reply.message || !timer.overdue) timer.retry(reply.message);
    else onFailure(reply.status, `the session could not be refreshed: ${reply.description}`);
  }

  #accept(request: Pick<UserAgentServer, 'accept' | 'reject' | 'message'>, describe: () => Body | undefined): boolean {
    try {
      const body = describe();
      const extraHeaders = [...this.#ownHeaders, ...this.#options.timer.takeRequest(request.message)];
      request.accept({ statusCode: 200, body, extraHeaders });
      return true;
    } catch (error) {
      if (!(error instanceof UnacceptableSdp)) throw error;
      request.reject({ statusCode: 488 });
      return false;
    }
  }

  #inTurn(offer?: () => string): Promise<Reply> {
    const reply = this.#lastRequest.then(() => this.#persist(offer));
    this.#lastRequest = reply;
    return reply;
  }

  async #persist(offer?: () => string): Promise<Reply> {
    const { timer, clock, weCalled, signal, onFailure } = this.#options;
    let reply = NO_REPLY;
    for (let tries = 0; tries < MAX_TRIES && !signal.aborted; tries++) {
      const byUpdate = !offer && this.#takesUpdate;
      reply = await (byUpdate ? this.#send('UPDATE') : this.#reinvite(offer));
      if (reply.status === 491) await sleep(clock, weCalled ? randomInt(2100, 4001) : randomInt(2001), signal);
      else if (byUpdate && NOT_IMPLEMENTED.includes(reply.status)) this.#takesUpdate = false;
      else if (reply.status !== 422 || !timer.takeRefusal(reply.message)) break;
    }
    if (!signal.aborted && DIALOG_IS_GONE.includes(reply.status)) {
      onFailure(reply.status, `the session could not be refreshed: ${reply.description}`);
    }
    return reply;
  }

  async #reinvite(offer?: () => string): Promise<Reply> {
    const { dialog, negotiator, clock, signal } = this.#options;
    for (let waited = 0; !dialog.settled && !signal.aborted; waited += PAUSE) {
      if (waited > TRANSACTION_LIFETIME) return { status: 491, description: 'another offer is under way' };
      await sleep(clock, PAUSE, signal);
    }
    if (signal.aborted) return NO_REPLY;
    return this.#send('INVITE', sdpBody(offer?.() ?? negotiator.current));
  }

  async #send(method: 'INVITE' | 'UPDATE', body?: Body): Promise<Reply> {
    const { dialog, timer, clock, signal } = this.#options;
    const headers = [...this.#ownHeaders, ...timer.requestHeaders];
    // After a provisional response, an INVITE has no deadline of its own.
    const reply =
      (await within(clock, TRANSACTION_LIFETIME, dialog.ask(method, { headers, body }), signal)) ?? NO_REPLY;
    if (!succeeded(reply) || !reply.message || signal.aborted) return reply;
    timer.takeAcceptance(reply.message);
    // Some equipment leaves out an answer that would change nothing.
    if (body && sdpOf(reply.message)) this.takeAnswer(reply.message);
    else if (body) dialog.inner.signalingStateRollback();
    return reply;
  }

  get #ownHeaders(): string[] {
    return [`Contact: <${this.#options.dialog.agent.contact}>`, CAPABILITIES.allow];
  }

  #agree(agreement: Agreement): void {
    this.agreement = agreement;
    this.#options.onAgreement(agreement);
  }
}
