import type { Body, IncomingInviteRequest, IncomingMessage, IncomingPrackRequest } from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import type { Address } from '../../runtime/network.js';
import type { Agent } from '../adapter/agent.js';
import { earlyDialogOf } from '../adapter/call-dialog.js';
import { sdpBody } from '../message/body.js';
import { type HeaderLines, tokensIn } from '../message/headers.js';
import { type SipRequest, sdpOf } from '../message/parser.js';
import { UnacceptableSdp } from '../sdp/description.js';
import { Negotiator } from '../sdp/negotiator.js';
import type { Flow } from '../transport/flow.js';
import type { Trunk } from '../trunk/trunk.js';
import { ReliableResponses } from './reliable-responses.js';
import { type Branch, type Ending, endedByPeer, LOCAL_HANGUP, Session } from './session.js';

type MediaPort = Pick<Address, 'port'>;

/** A call that a peer placed. */
export class IncomingSession extends Session {
  readonly invite: SipRequest;
  readonly #agent: Agent;
  readonly #request: IncomingInviteRequest;
  readonly #responses: ReliableResponses;
  #state: 'offered' | 'answered' | 'confirmed' = 'offered';
  #accepting = false;
  #negotiator?: Negotiator;
  #early?: Branch;
  /** The description that we gave in a provisional response. */
  #earlySdp?: string;
  #lastWords: [headers: HeaderLines, form?: string] = [[]];

  constructor(agent: Agent, request: IncomingInviteRequest, trunk: Trunk, clock: Clock) {
    super(trunk, clock);
    this.invite = request.message as SipRequest;
    this.#agent = agent;
    this.#request = request;
    this.#responses = new ReliableResponses(clock, this.invite.cseq, () => this.#giveUp(504, 'no PRACK came'));
    request.delegate = { onCancel: (cancel) => this.#refuse(487, [], endedByPeer('cancelled', cancel)) };
    request.trying();
  }

  get flow(): Flow {
    return this.#agent.flow;
  }

  ring(media: MediaPort, headers: HeaderLines = []): void {
    this.#proceed(180, media, headers);
  }

  /** Lets media flow before the answer. That needs an offer in the INVITE, or a caller that knows PRACK. */
  startEarlyMedia(media: MediaPort, headers: HeaderLines = []): void {
    this.#proceed(183, media, headers);
  }

  /** Answers, with our media on this port. `connected` follows the peer's ACK. */
  accept(media: MediaPort, headers: HeaderLines = []): void {
    if (!this.#unanswered || this.#accepting) return;
    this.#accepting = true;
    this.#responses.inTurn(() => {
      this.#state = 'answered';
      const extraHeaders = [...headers, ...this.timer.takeRequest(this.invite)];
      const branch = this.#branchFor(media);
      this.confirm(branch);
      this.#request.accept({ statusCode: 200, body: this.#finalBody(branch), extraHeaders });
      branch.dialog.awaitAck(this.#request);
    });
  }

  reject(status: number, headers: HeaderLines = []): void {
    this.#refuse(status, headers, { by: 'local', reason: `refused with ${status}`, status });
  }

  /** Throws a `DialError`. */
  redirect(destination: string, headers: HeaderLines = []): void {
    const contact = `Contact: <${this.trunk.addressForPeer(destination, this.flow)}>`;
    this.#refuse(302, [contact, ...headers], { by: 'local', reason: 'redirected', status: 302 });
  }

  hangup(headers: HeaderLines = [], form?: string): void {
    this.#lastWords = [headers, form];
    if (this.#state === 'offered') this.reject(480, headers);
    else if (this.#state === 'confirmed') this.sendBye(LOCAL_HANGUP, headers, form);
    // The BYE has to wait for the ACK (RFC 3261 §15), but nothing else does.
    else this.end(LOCAL_HANGUP);
  }

  protected override onAck(ack: IncomingMessage): void {
    const first = this.#state === 'answered';
    this.#state = 'confirmed';
    super.onAck(ack);
    if (this.ended) this.sendBye(LOCAL_HANGUP, ...this.#lastWords);
    else if (first) this.emit('connected');
  }

  protected override onPrack(request: IncomingPrackRequest): void {
    const { message } = request;
    const offers = this.#early?.offers;
    if (!offers || !this.#responses.awaits(message)) {
      super.onPrack(request);
      return;
    }
    const answers = offers.expectsAnswer;
    try {
      request.accept({ statusCode: 200, body: !answers && sdpOf(message) ? offers.describeFor(message) : undefined });
    } catch (error) {
      if (!(error instanceof UnacceptableSdp)) throw error;
      request.accept();
      this.#giveUp(488, `in the PRACK, ${error.message}`);
    }
    if (answers) offers.takeAnswer(message);
    this.#responses.resume();
  }

  protected override onBye(branch: Branch, bye: IncomingMessage): void {
    this.#refuse(487, [], endedByPeer('hung up', bye));
    super.onBye(branch, bye);
  }

  protected override onBranchFailure(branch: Branch, status: number, reason: string): void {
    this.#giveUp(status, reason);
    super.onBranchFailure(branch, status, reason);
  }

  get #unanswered(): boolean {
    return this.#state === 'offered' && !this.ended;
  }

  #proceed(statusCode: 180 | 183, media: MediaPort, headers: HeaderLines): void {
    if (!this.#unanswered || this.#accepting || this.#responses.full) return;
    this.#responses.inTurn(() => {
      const offered = sdpOf(this.invite) !== undefined;
      const wanted = statusCode === 183 && !this.#earlySdp;
      const reliable =
        tokensIn(this.invite, 'Require').includes('100rel') ||
        (wanted && tokensIn(this.invite, 'Supported').includes('100rel'));
      // Where the INVITE has no offer, the first reliable response must make one, and no other may.
      const describes = offered ? wanted : reliable && !this.#earlySdp;
      const { offers } = this.#branchFor(media);
      const body = describes ? offers.describeFor(this.invite) : undefined;
      this.#earlySdp ??= body?.content;
      const respond = (more: string[]): void =>
        void this.#request.progress({ statusCode, body, extraHeaders: [...headers, ...more] });
      if (reliable) this.#responses.send(respond);
      else respond([]);
    });
  }

  /** An early answer is repeated, as much equipment needs that, unless an UPDATE has outdated it. */
  #finalBody({ offers }: Branch): Body {
    if (!this.#earlySdp) return offers.describeFor(this.invite);
    const stands = sdpOf(this.invite) !== undefined && this.#earlySdp === this.#negotiator?.current;
    return sdpBody(stands ? this.#earlySdp : '');
  }

  #branchFor({ port }: MediaPort): Branch {
    this.#negotiator ??= new Negotiator({ ip: this.flow.local.ip, port }, this.trunk.settings.srtp);
    this.#early ??= this.openBranch(this.#agent, earlyDialogOf(this.#request), this.#negotiator, this.invite);
    return this.#early;
  }

  #giveUp(status: number, reason: string): void {
    this.#refuse(status, [], { by: 'network', reason, status });
  }

  #refuse(statusCode: number, headers: HeaderLines, ending: Ending): void {
    if (!this.#unanswered) return;
    const options = { statusCode, extraHeaders: [...headers] };
    this.#responses.close();
    this.end(ending);
    if (statusCode < 400) this.#request.redirect([], options);
    else this.#request.reject(options);
    this.#agent.retire();
  }
}
