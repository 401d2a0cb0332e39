import { EventEmitter } from 'node:events';
import type {
  Session as Dialog,
  IncomingInfoRequest,
  IncomingMessage,
  IncomingPrackRequest,
  IncomingReferRequest,
} from 'sip.js/lib/core/index.js';
import type { Key, Stream } from '../../media/types.js';
import type { Clock } from '../../runtime/clock.js';
import { STOPPED } from '../../runtime/errors.js';
import { extend } from '../../runtime/extend.js';
import type { Address } from '../../runtime/network.js';
import type { Agent } from '../adapter/agent.js';
import { CallDialog } from '../adapter/call-dialog.js';
import { CAPABILITIES } from '../capabilities.js';
import { formBody } from '../message/body.js';
import {
  describeReason,
  HeaderError,
  type HeaderLines,
  type Headers,
  headersOf,
  withDefault,
} from '../message/headers.js';
import { DTMF_RELAY, KEY_BODY_TYPES, readInfoKey, writeInfoKey } from '../message/info-keys.js';
import { quote } from '../message/syntax.js';
import type { Agreement, Negotiator } from '../sdp/negotiator.js';
import type { Flow } from '../transport/flow.js';
import type { Trunk } from '../trunk/trunk.js';
import { Renegotiation } from './renegotiation.js';
import { SessionTimer } from './session-timer.js';
import { Referral, replacingUri, Transfers } from './transfer.js';

export interface Ending {
  readonly by: 'local' | 'remote' | 'network';
  readonly reason: string;
  /** For a call that was never answered, the status that it failed with. */
  readonly status?: number;
  /** Of the peer's BYE, CANCEL or refusal. */
  readonly headers?: Headers;
}

export interface SessionEvents {
  /** Offer and answer have settled. Unless the call is on hold, its media must not pause for `mediaTimeout`. */
  stream: [stream: Stream, mediaTimeout?: number];
  /** A call of ours is ringing, or has early media. */
  progress: [status: number, headers: Headers];
  connected: [headers?: Headers];
  key: [key: Key];
  /** With no listener, it is declined. */
  referral: [referral: Referral];
  /** Another call of the same trunk wants this one's place. With no listener, that is declined. */
  replacement: [session: Replacement];
  ended: [ending: Ending];
}

/** What is needed of a call that takes another's place. */
export interface Replacement extends Session {
  readonly invite: IncomingMessage;
  readonly flow: Flow;
  accept(media: Address): void;
  reject(status: number): void;
}

/** One dialog, and the offers and answers within it. A call that forks has several until one is answered. */
export interface Branch {
  readonly dialog: CallDialog;
  readonly offers: Renegotiation;
  readonly transfers: Transfers;
}

export const LOCAL_HANGUP = { by: 'local', reason: 'hung up' } as const;
const NORMAL_CLEARING = 'Reason: Q.850;cause=16';

/** A call's signalling. This part is the same whichever side placed it. */
export abstract class Session extends EventEmitter<SessionEvents> {
  readonly trunk: Trunk;
  protected readonly clock: Clock;
  protected readonly timer: SessionTimer;
  /** The one that a 2xx has confirmed. */
  protected branch?: Branch;
  readonly #ended = new AbortController();

  protected constructor(trunk: Trunk, clock: Clock) {
    super();
    this.trunk = trunk;
    this.clock = clock;
    this.timer = new SessionTimer(clock, trunk.settings.sessionExpires);
  }

  get ended(): boolean {
    return this.#ended.signal.aborted;
  }

  get wantsInfoKeys(): boolean {
    return this.trunk.settings.infoKeys;
  }

  /** Ends the call in whatever way its state calls for. `form` is URL-encoded fields for a BYE's body. */
  abstract hangup(headers?: HeaderLines, form?: string): void;

  /** Ends an answered call that the network has failed, and tells the peer why. */
  fail(status: number, reason: string): void {
    this.sendBye({ by: 'network', reason }, [`Reason: SIP;cause=${status};text=${quote(reason)}`]);
  }

  /** Sends a key by INFO, and resolves when the peer has replied or the request has timed out. */
  async sendKey(key: Key, milliseconds: number): Promise<void> {
    const body = { contentDisposition: 'render', contentType: DTMF_RELAY, content: writeInfoKey(key, milliseconds) };
    await this.branch?.dialog.ask('INFO', { body });
  }

  /** Says whether the peer took it. */
  async hold(holding: boolean): Promise<boolean> {
    return (await this.branch?.offers.hold(holding)) ?? false;
  }

  /**
   * Asks the peer to call a destination, or to take over another call of ours, and gives the status
   * of that. This call stays up. Throws a `DialError`.
   */
  async transfer(to: string | Session, headers: HeaderLines = []): Promise<number> {
    const { branch } = this;
    const other = typeof to === 'string' ? undefined : to.branch;
    if (!branch || (typeof to !== 'string' && !other)) return 481;
    const target = other ? replacingUri(other.dialog) : this.trunk.addressForPeer(String(to), branch.dialog.agent.flow);
    return branch.transfers.refer(target, headers);
  }

  /** Whether this is the answered call with those tags. */
  hasDialog(localTag: string, remoteTag: string): boolean {
    const dialog = this.branch?.dialog.inner;
    return dialog?.localTag === localTag && dialog.remoteTag === remoteTag;
  }

  /** Serves a dialog, which may still be early. */
  protected openBranch(agent: Agent, session: Dialog, negotiator: Negotiator, introduction: IncomingMessage): Branch {
    const { clock, timer } = this;
    const { signal } = this.#ended;
    const dialog = new CallDialog(agent, session);
    const offers = new Renegotiation({
      dialog,
      negotiator,
      timer,
      clock,
      introduction,
      weCalled: introduction.toTag !== '',
      signal,
      onAgreement: (agreement) => {
        if (!this.branch || this.branch === branch) this.announce(agreement, agent);
      },
      onFailure: (status, reason) => this.onBranchFailure(branch, status, reason),
    });
    const branch = { dialog, offers, transfers: new Transfers(dialog, clock, signal) };
    dialog.delegateTo({
      onAck: ({ message }) => this.onAck(message),
      onAckTimeout: () => this.fail(408, 'no ACK came'),
      onBye: (request) => {
        // The call's record is written as it ends, and must be there before the peer can know of that.
        if (branch === this.branch) this.end(endedByPeer('hung up', request.message));
        request.accept();
        this.onBye(branch, request.message);
      },
      onInfo: (request) => this.#onInfo(request),
      onInvite: (request) =>
        this.branch === branch ? offers.onReinvite(request) : request.reject({ statusCode: 491 }),
      onUpdate: (request) => offers.onUpdate(request),
      onPrack: (request) => this.onPrack(request),
      onRefer: (request) => this.#onRefer(request, branch),
      onNotify: (request) => branch.transfers.onNotify(request),
    });
    return branch;
  }

  /** Makes this the call's one dialog. */
  protected confirm(branch: Branch): void {
    this.branch = branch;
    this.timer.start({
      onRefreshDue: () => void branch.offers.refresh(),
      onExpired: () => this.fail(408, 'the session was not refreshed'),
    });
  }

  protected announce({ stream, held }: Agreement, { flow }: Agent): void {
    const { latch, mediaTimeout } = this.trunk.settings;
    this.emit('stream', extend(stream, { latch, signallingIp: flow.remote.ip }), held ? undefined : mediaTimeout);
  }

  protected onAck(ack: IncomingMessage): void {
    if (this.branch?.offers.expectsAnswer) this.branch.offers.takeAnswer(ack);
  }

  protected onPrack(request: IncomingPrackRequest): void {
    request.reject({ statusCode: 481 });
  }

  protected onBye(branch: Branch, bye: IncomingMessage): void {
    if (branch === this.branch) this.#leave(endedByPeer('hung up', bye));
  }

  protected onBranchFailure(branch: Branch, status: number, reason: string): void {
    if (branch === this.branch) this.fail(status, reason);
  }

  protected sendBye(ending: Ending, headers: HeaderLines, form?: string): void {
    const body = form ? formBody(form) : undefined;
    this.end(ending);
    void this.branch?.dialog.ask('BYE', { headers: withDefault(headers, NORMAL_CLEARING), body });
    this.#leave(ending);
  }

  protected end(ending: Ending): void {
    if (this.ended) return;
    this.#ended.abort(STOPPED);
    this.timer.stop();
    this.emit('ended', ending);
    this.removeAllListeners();
  }

  #leave(ending: Ending): void {
    const dialog = this.branch?.dialog;
    this.branch = undefined;
    dialog?.close();
    this.end(ending);
    dialog?.agent.retire();
  }

  #onInfo(request: IncomingInfoRequest): void {
    const { message } = request;
    if (message.body && !KEY_BODY_TYPES.includes(message.getHeader('Content-Type') ?? '')) {
      request.reject({ statusCode: 415, extraHeaders: [CAPABILITIES.accept] });
      return;
    }
    request.accept();
    const key = readInfoKey(message.body);
    if (key) this.emit('key', key);
  }

  #onRefer(request: IncomingReferRequest, branch: Branch): void {
    try {
      const referral = Referral.of(request, branch.dialog, this.#ended.signal);
      const welcome = branch === this.branch && this.trunk.settings.acceptTransfers;
      if (!referral) request.reject({ statusCode: 400, reasonPhrase: 'Bad Refer-To' });
      else if (!welcome || !this.emit('referral', referral)) referral.decline(603);
    } catch (error) {
      if (!(error instanceof HeaderError)) throw error;
      request.reject({ statusCode: 400, reasonPhrase: 'Bad Refer-To' });
    }
  }
}

export function endedByPeer(what: string, message: IncomingMessage): Ending {
  const reason = describeReason(message);
  return { by: 'remote', reason: reason ? `${what} (${reason})` : what, headers: headersOf(message) };
}
