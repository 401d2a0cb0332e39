import type {
  AckableIncomingResponseWithSession,
  Session as Dialog,
  IncomingMessage,
  PrackableIncomingResponseWithSession,
} from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Address } from '../../runtime/network.js';
import type { Agents } from '../adapter/agents.js';
import type { Reply } from '../adapter/reply.js';
import { type HeaderLines, headersOf, tokensIn } from '../message/headers.js';
import { sdpOf } from '../message/parser.js';
import { entriesOf } from '../message/redirections.js';
import { randomToken } from '../message/token.js';
import type { SipUri } from '../message/uri.js';
import { Negotiator } from '../sdp/negotiator.js';
import { DialError } from '../trunk/destination.js';
import type { Way } from '../trunk/targets.js';
import type { Route } from '../trunk/trunks.js';
import { InviteAttempt } from './invite-attempt.js';
import { type Branch, LOCAL_HANGUP, Session } from './session.js';

const MAX_REDIRECTS = 5;
const MAX_FORKS = 16;

/** Our RTP port, which has to be on the address that the call leaves from. */
export interface MediaEnd {
  readonly address: Address;
  moveTo(ip: string): Promise<void>;
}

export interface Dialling {
  readonly media: MediaEnd;
  /** A number, or a SIP URI. */
  readonly callerId?: string;
  readonly headers?: HeaderLines;
}

export interface OutgoingOptions extends Dialling {
  readonly route: Route;
  /** The route to where a server redirects us. Throws a `DialError`. */
  readonly reroute: (contact: SipUri) => Route;
  readonly agents: Agents;
  readonly clock: Clock;
}

/** A call that we placed. It tries one server after another, and follows redirects. */
export class OutgoingSession extends Session {
  readonly callId = randomToken();
  readonly #options: OutgoingOptions;
  /** What is still to be tried, in order. */
  readonly #routes: Route[];
  #ways: Way[] = [];
  #attempt?: InviteAttempt;
  #redirects = 0;

  constructor(options: OutgoingOptions) {
    super(options.route.trunk, options.clock);
    this.#options = options;
    this.#routes = [options.route];
    void this.#tryNext({ status: 503, description: 'no server could be found' });
  }

  hangup(headers: HeaderLines = [], form?: string): void {
    this.#attempt?.cancel(headers);
    this.sendBye(LOCAL_HANGUP, headers, form);
  }

  async #tryNext(last: Reply): Promise<void> {
    let failure = last;
    while (!this.ended && this.#ways.length + this.#routes.length > 0) {
      try {
        const way = this.#ways.shift();
        if (!way) {
          this.#ways = (await this.#routes.shift()?.ways()) ?? [];
          continue;
        }
        await this.#options.media.moveTo(way.flow.localIp);
        if (!this.ended) this.#invite(way);
        return;
      } catch (error) {
        failure = { status: 503, description: messageOf(error) };
      }
    }
    const { status, description: reason, message } = failure;
    this.end({ by: message ? 'remote' : 'network', reason, status, headers: message && headersOf(message) });
  }

  #invite(way: Way): void {
    const { agents, media, callerId, headers = [] } = this.#options;
    const { trunk, clock, timer, callId } = this;
    const negotiator = new Negotiator({ ip: way.flow.local.ip, port: media.address.port }, trunk.settings.srtp);
    const forks = new Map<string, Branch>();
    const forkOf = (dialog: Dialog, response: IncomingMessage): Branch => {
      const fork = forks.get(dialog.id) ?? this.openBranch(attempt.agent, dialog, negotiator, response);
      forks.set(dialog.id, fork);
      return fork;
    };
    const attempt: InviteAttempt = new InviteAttempt({
      ...{ agents, clock, trunk, way, callId, timer, ...trunk.identify(way, callerId, headers) },
      offer: negotiator.offer(),
      patience: this.#ways.length + this.#routes.length > 0 ? trunk.settings.failoverTimeout : undefined,
      onProgress: (response) => {
        if (forks.size < MAX_FORKS) this.#onProgress(response, forkOf(response.session, response.message));
      },
      onAnswer: (response) => this.#onAnswer(response, forkOf(response.session, response.message)),
      onFailure: (reply) => this.#onFailure(reply, way),
    });
    this.#attempt = attempt;
  }

  #onProgress({ message }: PrackableIncomingResponseWithSession, { dialog, offers }: Branch): void {
    const number = message.getHeader('RSeq');
    if (number && tokensIn(message, 'Require').includes('100rel')) {
      void dialog.ask('PRACK', { headers: [`RAck: ${number} ${message.cseq} INVITE`] });
    }
    if (sdpOf(message) && !offers.updated) offers.takeAnswer(message);
    this.emit('progress', message.statusCode ?? 180, headersOf(message));
  }

  #onAnswer({ message }: AckableIncomingResponseWithSession, fork: Branch): void {
    const { offers, dialog } = fork;
    this.timer.takeAcceptance(message);
    offers.learnAbout(message);
    this.confirm(fork);
    // The answer may have come in a provisional response, and another fork may have had the media since.
    if (offers.agreement && (offers.updated || !sdpOf(message))) this.announce(offers.agreement, dialog.agent);
    else offers.takeAnswer(message);
    this.emit('connected', headersOf(message));
  }

  #onFailure(reply: Reply, way: Way): void {
    way.note(reply);
    // Any other refusal is the called party's word, which another server would only repeat.
    const elsewhere = !reply.message || reply.status === 503;
    if (!elsewhere) this.#ways = [];
    if (reply.status >= 600) this.#routes.length = 0;
    if (reply.status < 400 && ++this.#redirects <= MAX_REDIRECTS) this.#routes.unshift(...this.#redirectedTo(reply));
    void this.#tryNext(reply);
  }

  /** Best first. A Contact that we may not dial is passed over. */
  #redirectedTo({ message }: Reply): Route[] {
    const preference = (contact: { getParam(name: string): string | null | undefined }): number =>
      Number(contact.getParam('q') ?? 1);
    return entriesOf(message?.getHeaders('Contact').join())
      .sort((a, b) => preference(b) - preference(a))
      .slice(0, MAX_REDIRECTS)
      .flatMap(({ uri }) => {
        try {
          return this.#options.reroute(uri as SipUri);
        } catch (error) {
          if (error instanceof DialError) return [];
          throw error;
        }
      });
  }
}
