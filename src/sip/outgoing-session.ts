import { randomBytes } from 'node:crypto';
import type {
  AckableIncomingResponseWithSession,
  IncomingResponse,
  OutgoingInviteRequest,
} from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Address } from '../runtime/network.js';
import type { Agent } from './adapter/agent.js';
import { TRANSACTION_LIFETIME } from './adapter/retransmission.js';
import { CAPABILITIES } from './capabilities.js';
import type { SipUri } from './message/uri.js';
import { Negotiator } from './sdp/negotiator.js';
import { Session, sdpBody } from './session.js';

const LOCAL_HANGUP = { by: 'local', reason: 'hung up' } as const;

export interface Dialling {
  readonly target: SipUri;
  readonly callId: string;
  readonly tag: string;
  readonly media: Address;
  readonly clock: Clock;
}

export function randomToken(): string {
  return randomBytes(12).toString('hex');
}

/** A call that we placed. */
export class OutgoingSession extends Session {
  readonly #negotiator: Negotiator;
  readonly #request: OutgoingInviteRequest;
  readonly #clock: Clock;
  #answered = false;
  #giveUp?: Timer;

  constructor(agent: Agent, { target, callId, tag, media, clock }: Dialling) {
    super(agent);
    this.#clock = clock;
    this.#negotiator = new Negotiator(media);
    const invite = agent.core.makeOutgoingRequestMessage(
      'INVITE',
      target,
      agent.contact,
      target,
      { callId, fromTag: tag },
      [`Contact: <${agent.contact}>`, CAPABILITIES.allow],
      sdpBody(this.#negotiator.offer()),
    );
    this.#request = agent.core.invite(invite, {
      onAccept: (response) => this.#onAnswer(response),
      onRedirect: (response) => this.#onRefusal(response),
      onReject: (response) => this.#onRefusal(response),
    });
  }

  hangup(): void {
    if (this.ended) return;
    if (this.#answered) {
      this.sendBye(LOCAL_HANGUP);
      return;
    }
    this.#request.cancel();
    // sip.js would wait for ever for the response that a CANCEL brings (RFC 3261 §9.1).
    this.#giveUp = this.#clock.after(TRANSACTION_LIFETIME, () => this.agent.close());
    this.end(LOCAL_HANGUP);
  }

  #onAnswer(response: AckableIncomingResponseWithSession): void {
    this.#giveUp?.cancel();
    response.ack();
    if (this.#answered || this.ended) {
      // A second fork answered, or the answer crossed our CANCEL.
      response.session.bye();
      if (this.ended) this.agent.retire();
      return;
    }
    this.#answered = true;
    this.adopt(response.session, this.#negotiator);
    this.takeAnswer(response.message);
    if (!this.ended) this.emit('connected');
  }

  #onRefusal({ message }: IncomingResponse): void {
    this.#giveUp?.cancel();
    // sip.js reports a timeout as a 408 that has no headers.
    if (message.callId) this.end({ by: 'remote', reason: `${message.statusCode} ${message.reasonPhrase}` });
    else this.end({ by: 'network', reason: 'nothing answered' });
    this.agent.retire();
  }
}
