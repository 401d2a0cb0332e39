import type { IncomingInviteRequest, IncomingMessage } from 'sip.js/lib/core/index.js';
import type { Address } from '../runtime/network.js';
import type { Agent } from './adapter/agent.js';
import type { SipRequest } from './message/parser.js';
import { Negotiator } from './sdp/negotiator.js';
import { Session } from './session.js';

const LOCAL_HANGUP = { by: 'local', reason: 'hung up' } as const;

/** A call that a peer placed. */
export class IncomingSession extends Session {
  readonly invite: SipRequest;
  readonly #request: IncomingInviteRequest;
  #state: 'offered' | 'answered' | 'confirmed' = 'offered';

  constructor(agent: Agent, request: IncomingInviteRequest) {
    super(agent);
    this.invite = request.message as SipRequest;
    this.#request = request;
    request.delegate = {
      onCancel: () => {
        request.reject({ statusCode: 487 });
        this.end({ by: 'remote', reason: 'cancelled' });
        agent.retire();
      },
    };
    request.trying();
  }

  ring(): void {
    if (this.#unanswered) this.#request.progress({ statusCode: 180 });
  }

  /** Answers, with our media at this address. `connected` follows the peer's ACK. */
  accept(media: Address): void {
    if (!this.#unanswered) return;
    this.#state = 'answered';
    const negotiator = new Negotiator(media);
    const { session } = this.#request.accept({ statusCode: 200, body: this.describeFor(this.invite, negotiator) });
    this.adopt(session, negotiator);
  }

  reject(status: number, headers: string[] = []): void {
    if (!this.#unanswered) return;
    this.#request.reject({ statusCode: status, extraHeaders: headers });
    this.end({ by: 'local', reason: `refused with ${status}` });
    this.agent.retire();
  }

  hangup(): void {
    if (this.#state === 'offered') this.reject(480);
    else if (this.#state === 'confirmed') this.sendBye(LOCAL_HANGUP);
    // The BYE has to wait for the ACK (RFC 3261 §15), but nothing else does.
    else this.end(LOCAL_HANGUP);
  }

  protected override onAck(ack: IncomingMessage): void {
    const first = this.#state === 'answered';
    this.#state = 'confirmed';
    super.onAck(ack);
    if (this.ended) this.sendBye(LOCAL_HANGUP);
    else if (first) this.emit('connected');
  }

  get #unanswered(): boolean {
    return this.#state === 'offered' && !this.ended;
  }
}
