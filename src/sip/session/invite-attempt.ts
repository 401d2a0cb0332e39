import type {
  AckableIncomingResponseWithSession,
  IncomingResponse,
  OutgoingInviteRequest,
  PrackableIncomingResponseWithSession,
  UserAgentClient,
} from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../../runtime/clock.js';
import type { Agent } from '../adapter/agent.js';
import type { Agents } from '../adapter/agents.js';
import { CallDialog } from '../adapter/call-dialog.js';
import { isChallenge, NO_REPLY, type Reply, replyOf } from '../adapter/reply.js';
import { CAPABILITIES, EXTENSIONS } from '../capabilities.js';
import { sdpBody } from '../message/body.js';
import { Challenges } from '../message/digest.js';
import type { HeaderLines } from '../message/headers.js';
import { randomToken } from '../message/token.js';
import type { SipUri } from '../message/uri.js';
import type { Way } from '../trunk/targets.js';
import type { Trunk } from '../trunk/trunk.js';
import type { SessionTimer } from './session-timer.js';

const MAX_INVITES = 8;

export interface AttemptOptions {
  readonly agents: Agents;
  readonly clock: Clock;
  readonly trunk: Pick<Trunk, 'covers'>;
  readonly way: Pick<Way, 'flow' | 'uri' | 'route' | 'credentials'>;
  readonly callId: string;
  readonly from: SipUri;
  readonly headers: HeaderLines;
  readonly offer: string;
  readonly timer: SessionTimer;
  /** How long it may get no response at all. Without it, as long as SIP allows. */
  readonly patience?: number;
  /** Whether `onProgress` sends PRACK, which is the default. */
  readonly reliableProgress?: boolean;
  readonly onProgress: (response: PrackableIncomingResponseWithSession) => void;
  /** For the first 2xx, which has been acknowledged. */
  readonly onAnswer: (response: AckableIncomingResponseWithSession) => void;
  readonly onFailure: (reply: Reply) => void;
}

/** One call's INVITE to one server, sent again as its challenges and its session timer demand. */
export class InviteAttempt {
  readonly agent: Agent;
  readonly #options: AttemptOptions;
  readonly #tag = randomToken();
  readonly #challenges: Challenges;
  #state: 'calling' | 'answered' | 'over' = 'calling';
  #request?: OutgoingInviteRequest;
  #answers: string[] = [];
  #cseq = 0;
  #deadline?: Timer;

  constructor(options: AttemptOptions) {
    const { agents, callId, way, trunk } = options;
    this.#options = options;
    this.#challenges = new Challenges(way.credentials);
    this.agent = agents.add(
      'call',
      { callId, tag: this.#tag },
      {
        flow: way.flow,
        credentials: way.credentials,
        trusts: (ip) => trunk.covers(ip),
        secure: way.uri.scheme === 'sips',
      },
    );
    this.#send();
  }

  /** The CANCEL leaves once the server has responded. An answer that comes anyway gets a BYE. */
  cancel(headers: HeaderLines = []): void {
    if (this.#state !== 'calling') return;
    this.#request?.cancel(undefined, { extraHeaders: [...headers] });
    this.#finish();
  }

  #send(): void {
    const { way, callId, from, headers, offer, timer, clock, patience, reliableProgress = true } = this.#options;
    const optionTags = EXTENSIONS.filter((tag) => reliableProgress || tag !== '100rel');
    const { core, contact } = this.agent;
    this.#answers = this.#challenges.answers({ method: 'INVITE', uri: way.uri.toString(), body: offer });
    const invite = core.makeOutgoingRequestMessage(
      'INVITE',
      way.uri,
      from,
      way.uri,
      { callId, fromTag: this.#tag, cseq: ++this.#cseq, routeSet: [...way.route], optionTags },
      [`Contact: <${contact}>`, CAPABILITIES.allow, ...timer.requestHeaders, ...headers, ...this.#answers],
      sdpBody(offer),
    );
    const deadline = patience === undefined ? undefined : clock.after(patience, () => this.#abandon());
    this.#deadline = deadline;
    this.#request = core.invite(invite, {
      onProgress: (response) => this.#state === 'calling' && this.#options.onProgress(response),
      onAccept: (response) => this.#onAnswer(response),
      onRedirect: (response) => this.#onRefusal(response),
      onReject: (response) => this.#onRefusal(response),
    });
    // Any response is a sign of life, also one that sip.js keeps from us for lack of a tag.
    (this.#request as UserAgentClient).transaction.addStateChangeListener(() => deadline?.cancel(), { once: true });
  }

  #abandon(): void {
    this.agent.transport.stopRequests();
    this.cancel();
    this.#options.onFailure(NO_REPLY);
  }

  #onAnswer(response: AckableIncomingResponseWithSession): void {
    const dialog = new CallDialog(this.agent, response.session);
    dialog.confirm(response.message);
    response.ack({ extraHeaders: this.#answers });
    if (this.#state === 'calling') {
      this.#state = 'answered';
      this.#options.onAnswer(response);
      return;
    }
    // A second fork has answered, or the answer crossed our CANCEL.
    void dialog.ask('BYE');
    dialog.close();
  }

  #onRefusal(response: IncomingResponse): void {
    if (this.#state !== 'calling') return;
    const reply = replyOf(response, this.agent);
    const mendable = isChallenge(reply)
      ? this.#challenges.take(reply.message)
      : reply.status === 422 && this.#cseq < MAX_INVITES && this.#options.timer.takeRefusal(reply.message);
    if (mendable) {
      this.#send();
      return;
    }
    this.#finish();
    this.#options.onFailure(reply);
  }

  #finish(): void {
    this.#state = 'over';
    this.#deadline?.cancel();
    this.agent.retire();
  }
}
