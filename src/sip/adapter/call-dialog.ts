import {
  type AckableIncomingResponseWithSession,
  type Body,
  Dialog,
  type DialogState,
  type IncomingInviteRequest,
  type IncomingMessage,
  type IncomingResponse,
  type InviteServerTransaction,
  NonInviteServerTransaction,
  type Session,
  type SessionDelegate,
  SessionDialog,
  SessionState,
  SignalingState,
  TransactionState,
  type UserAgentCore,
  UserAgentServer,
} from 'sip.js/lib/core/index.js';
import { messageOf } from '../../runtime/errors.js';
import { Challenges } from '../message/digest.js';
import type { HeaderLines } from '../message/headers.js';
import type { SipRequest } from '../message/parser.js';
import type { SipUri } from '../message/uri.js';
import type { Agent } from './agent.js';
import { isChallenge, type Reply, replyOf } from './reply.js';

export interface DialogDelegate extends SessionDelegate {
  onUpdate(request: UserAgentServer): void;
}

export interface DialogRequest {
  readonly headers?: HeaderLines;
  readonly body?: Body;
}

type Method = 'BYE' | 'INFO' | 'INVITE' | 'NOTIFY' | 'PRACK' | 'REFER' | 'UPDATE';

/** A sip.js dialog, with what it lacks: UPDATE, challenges, target refresh, and ACKs that were lost. */
export class CallDialog {
  readonly agent: Agent;
  readonly inner: SessionDialog;
  #delegate?: DialogDelegate;
  /** The CSeq of the INVITE whose 2xx waits for its ACK. */
  #unacknowledged?: number;

  constructor(agent: Agent, session: Session) {
    this.agent = agent;
    this.inner = session as SessionDialog;
  }

  /** Whether neither side has an INVITE or an offer under way. */
  get settled(): boolean {
    const { sessionState, signalingState, reinviteUserAgentClient, reinviteUserAgentServer } = this.inner;
    const inviting = sessionState !== SessionState.Confirmed || reinviteUserAgentClient || reinviteUserAgentServer;
    return !inviting && signalingState === SignalingState.Stable;
  }

  get target(): SipUri {
    return this.inner.remoteTarget as SipUri;
  }

  delegateTo(delegate: DialogDelegate): void {
    this.#delegate = delegate;
    this.inner.delegate = delegate;
    this.agent.interceptors.set(this.inner.id, (request) => this.#intercept(request));
  }

  /** Sends a request, and again if it is challenged. A re-INVITE's 2xx is acknowledged. */
  ask(method: Method, { headers = [], body }: DialogRequest = {}): Promise<Reply> {
    const challenges = new Challenges(this.agent.credentials);
    return new Promise((resolve) => {
      const attempt = (): void => {
        const answers = challenges.answers({ method, uri: this.target.toString(), body: body?.content });
        const onFinal = (response: IncomingResponse): void => {
          const reply = replyOf(response, this.agent);
          if (method === 'INVITE' || method === 'UPDATE')
            this.#refreshTarget(reply.status < 300 ? reply.message : undefined);
          if (isAckable(response)) response.ack({ extraHeaders: answers });
          // At once, since an agent closes as soon as its last request is done.
          if (isChallenge(reply) && challenges.take(reply.message)) attempt();
          else resolve(reply);
        };
        try {
          this.#send(method, onFinal, { extraHeaders: [...headers, ...answers], body });
        } catch (error) {
          // sip.js throws where the dialog's state forbids the request.
          resolve({ status: 500, description: messageOf(error) });
        }
      };
      attempt();
    });
  }

  /** Takes the Contact of the 2xx that confirms it. sip.js keeps that of the first provisional response. */
  confirm(response: IncomingMessage): void {
    this.#refreshTarget(response);
  }

  /** Notes that we have sent a 2xx to this INVITE. */
  awaitAck(request: IncomingInviteRequest): void {
    this.#unacknowledged = request.message.cseq;
    const { reinviteUserAgentServer: server } = this.inner;
    // sip.js gives up only on the ACK of a first INVITE.
    server?.transaction.addStateChangeListener(() => {
      const expired = server.transaction.state === TransactionState.Terminated;
      if (expired && this.inner.reinviteUserAgentServer === server) this.#delegate?.onAckTimeout?.();
    });
  }

  close(): void {
    // sip.js loses track of the timer that repeats a re-INVITE's 2xx, which runs for as long as this is set.
    this.inner.reinviteUserAgentServer = undefined;
    this.agent.interceptors.delete(this.inner.id);
  }

  #send(
    method: Method,
    onFinal: (response: IncomingResponse) => void,
    options: { extraHeaders: string[]; body?: Body },
  ): void {
    const delegate = { onAccept: onFinal, onRedirect: onFinal, onReject: onFinal };
    if (method === 'UPDATE')
      this.agent.core.request(this.inner.createOutgoingRequestMessage(method, options), delegate);
    else this.inner[method.toLowerCase() as Lowercase<Exclude<Method, 'UPDATE'>>](delegate, options);
  }

  #intercept(request: SipRequest): boolean {
    if (request.method === 'INVITE') this.#assumeAck(request);
    if (request.method === 'ACK') {
      // Some equipment repeats its offer here, which sip.js would take for a new one.
      if (this.inner.signalingState !== SignalingState.HaveLocalOffer) request.body = '';
      // Before any final response there is nothing to acknowledge.
      return this.inner.early && this.#unacknowledged === undefined && !this.agent.retired;
    }
    if (request.method !== 'UPDATE') return false;
    if (request.cseq <= (this.inner.remoteSequenceNumber ?? -1)) {
      this.agent.core.replyStateless(request, { statusCode: 500 });
      return true;
    }
    this.#state.remoteSequenceNumber = request.cseq;
    this.#refreshTarget(request);
    this.#delegate?.onUpdate(new UserAgentServer(NonInviteServerTransaction, this.agent.core, request));
    return true;
  }

  /** A new INVITE shows that our last 2xx arrived. sip.js would refuse it, or lose its ACK (RFC 5407 §3.1.4). */
  #assumeAck(invite: SipRequest): void {
    const cseq = this.#unacknowledged;
    if (cseq === undefined || invite.cseq <= cseq || this.inner.signalingState !== SignalingState.Stable) return;
    this.inner.receiveRequest(Object.assign(Object.create(invite), { method: 'ACK', cseq, body: '' }));
  }

  #refreshTarget(message?: IncomingMessage): void {
    const contact = message?.headers.Contact?.[0]?.parsed;
    if (contact) this.#state.remoteTarget = contact.uri;
  }

  /** sip.js has no setter for these. */
  get #state(): DialogState {
    return (this.inner as unknown as { dialogState: DialogState }).dialogState;
  }
}

function isAckable(response: IncomingResponse): response is AckableIncomingResponseWithSession {
  return 'ack' in response;
}

/** The parts of sip.js's INVITE server that make its dialog. */
interface InviteServer extends IncomingInviteRequest {
  readonly core: UserAgentCore;
  readonly transaction: InviteServerTransaction;
  readonly toTag: string;
  earlyDialog?: SessionDialog;
}

/** sip.js makes the dialog only as it sends a response, and ours needs the dialog for its body. */
export function earlyDialogOf(request: IncomingInviteRequest): Session {
  const server = request as InviteServer;
  const state = Dialog.initialDialogStateForUserAgentServer(server.message, server.toTag, true);
  server.earlyDialog ??= new SessionDialog(server.transaction, server.core, state);
  return server.earlyDialog;
}
