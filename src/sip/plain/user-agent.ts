import type { SecureContext } from 'node:tls';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import { type Address, formatAddress, formatHost, type Network } from '../../runtime/network.js';
import { Agents } from '../adapter/agents.js';
import { CallDialog } from '../adapter/call-dialog.js';
import { NO_REPLY, type Reply } from '../adapter/reply.js';
import { SDP } from '../message/body.js';
import type { Frame } from '../message/frame.js';
import { parseMessage, SipRequest, sdpOf } from '../message/parser.js';
import { FORBIDDEN, statelessResponse, type Verdict } from '../message/stateless-response.js';
import { SyntaxFault } from '../message/syntax.js';
import { randomToken } from '../message/token.js';
import { SipUri } from '../message/uri.js';
import { stampRequest } from '../message/via.js';
import { ALIVE, NO_SUCH_CALL, screenRequest } from '../screening.js';
import { InviteAttempt } from '../session/invite-attempt.js';
import { SessionTimer } from '../session/session-timer.js';
import { type Flow, type Hop, sendOrLose } from '../transport/flow.js';
import { type Listener, Transports } from '../transport/transports.js';
import { request } from '../trunk/requester.js';
import { Invitation } from './invitation.js';
import { PlainSession, type SessionOwner } from './session.js';

const MAX_CONNECTIONS = 1000;

export interface UserAgentOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
  /** For UDP and TCP. Port 0 takes a free one. */
  readonly address: Address;
  readonly tlsPort?: number;
  /** Our certificate, and the authorities that we trust. */
  readonly tls?: SecureContext;
  /** Without it, INVITEs are refused. */
  readonly onInvite?: (invitation: Invitation) => void;
}

export interface Target {
  readonly uri: SipUri;
  readonly hop: Hop;
}

export type InviteOutcome = { readonly session: PlainSession; readonly answer?: string } | { readonly failure: Reply };

/** A SIP port for sessions that are not calls, such as MRCP's. It knows no trunks, and reads no SDP. */
export class PlainUserAgent {
  readonly #options: UserAgentOptions;
  readonly #agents: Agents;
  readonly #transports: Transports;

  /** Rejects with a `UserError`. */
  static async listen(options: UserAgentOptions): Promise<PlainUserAgent> {
    const agent = new PlainUserAgent(options);
    try {
      await agent.#transports.listen();
      return agent;
    } catch (error) {
      await agent.close();
      throw error;
    }
  }

  private constructor(options: UserAgentOptions) {
    const { clock, network, address, tlsPort, tls } = options;
    this.#options = options;
    this.#agents = new Agents(clock);
    this.#transports = new Transports(
      { addresses: [address.ip], port: address.port, tlsPort, tls, localNetworks: [], maxConnections: MAX_CONNECTIONS },
      {
        clock,
        network,
        ownerOf: () => undefined,
        onFramed: ({ type, frame }, source) => type === 'message' && frame.startLine && this.#receive(frame, source),
      },
    );
  }

  get listeners(): Listener[] {
    return this.#transports.listeners;
  }

  /** Where it takes UDP and TCP. */
  get address(): Address {
    return (this.listeners[0] as Listener).address;
  }

  /** The signal cancels it, and the outcome is then as if nothing had answered. */
  async invite(target: Target, offer: string, owner: SessionOwner, signal: AbortSignal): Promise<InviteOutcome> {
    const { clock } = this.#options;
    const way = await this.#wayTo(target);
    if (signal.aborted) return { failure: NO_REPLY };
    const timer = new SessionTimer(clock);
    return new Promise((resolve) => {
      const settle = (outcome: InviteOutcome): void => {
        signal.removeEventListener('abort', cancel);
        release();
        resolve(outcome);
      };
      const giveUp = (failure: Reply): void => {
        attempt.agent.transport.stopRequests();
        attempt.cancel();
        settle({ failure });
      };
      const cancel = (): void => giveUp(NO_REPLY);
      const release = way.flow.retain(() => giveUp({ status: 503, description: 'the connection has closed' }));
      const attempt: InviteAttempt = new InviteAttempt({
        ...{ agents: this.#agents, clock, way, offer, timer, callId: randomToken(), from: way.from, headers: [] },
        trunk: { covers: () => false },
        reliableProgress: false,
        onProgress: () => undefined,
        onAnswer: ({ session, message }) => {
          timer.takeAcceptance(message);
          const dialog = new CallDialog(attempt.agent, session);
          settle({ session: new PlainSession(dialog, timer, message, owner, clock), answer: sdpOf(message) });
        },
        onFailure: (failure) => settle({ failure }),
      });
      signal.addEventListener('abort', cancel);
    });
  }

  /** Sends OPTIONS, and waits up to `patience` milliseconds. */
  async options(target: Target, patience: number, signal?: AbortSignal): Promise<Reply> {
    const way = await this.#wayTo(target);
    const lone = { way, patience, from: way.from, to: way.uri, headers: [`Accept: ${SDP}`] };
    return request(this.#agents, this.#options.clock, { method: 'OPTIONS', ...lone }, signal);
  }

  /** End the sessions first. It waits up to `patience` for peers to confirm that. */
  async close(patience = 0): Promise<void> {
    await this.#agents.close(patience);
    this.#transports.close();
  }

  async #wayTo({ uri, hop }: Target): Promise<{ flow: Flow; uri: SipUri; from: SipUri; route: string[] }> {
    const flow = await this.#transports.flowTo(hop);
    if (!flow) throw new Error(`${this.address.ip} cannot reach ${hop.address.ip}`);
    return { flow, uri, from: new SipUri(`${uri.scheme}:tipring@${formatHost(flow.local.ip)}`), route: [] };
  }

  #receive(frame: Frame, source: Flow): void {
    let back: Flow | undefined;
    let verdict: Verdict | undefined;
    try {
      back = stampRequest(frame, source);
      const message = parseMessage(frame);
      if (this.#agents.replies.replay(message)) return;
      if (message instanceof SipRequest) verdict = back && this.#takeRequest(message, back);
      else this.#agents.find(message)?.receiveResponse(message);
    } catch (error) {
      const malformed = error instanceof SyntaxFault;
      const words = `a SIP message from ${formatAddress(source.remote)} could not be handled`;
      this.#options.log[malformed ? 'debug' : 'error']({ err: error }, words);
      verdict = malformed ? { status: 400, reason: error.message } : { status: 500, reason: 'Server Internal Error' };
    }
    if (verdict && back && !frame.startLine.startsWith('ACK ')) sendOrLose(back, statelessResponse(frame, verdict));
  }

  #takeRequest(message: SipRequest, flow: Flow): Verdict | undefined {
    const refusal = screenRequest(message);
    if (refusal) return refusal;
    const agent = this.#agents.find(message);
    const starts = message.method === 'INVITE' && !message.toTag;
    if (agent && !(starts && agent.retired)) {
      if (!agent.trusts(flow.remote.ip)) return FORBIDDEN;
      agent.receiveRequest(message, flow);
      return undefined;
    }
    if (!starts) return message.method === 'OPTIONS' && !message.toTag ? ALIVE : NO_SUCH_CALL;
    agent?.close();
    return this.#takeInvite(message, flow);
  }

  #takeInvite(invite: SipRequest, flow: Flow): Verdict | undefined {
    const { clock, onInvite } = this.#options;
    if (!onInvite) return FORBIDDEN;
    const agent = this.#agents.add(
      'call',
      { callId: invite.callId, tag: invite.fromTag },
      {
        flow,
        trusts: () => false,
        secure: invite.target.scheme === 'sips',
        onInvite: (first) => {
          agent.core.delegate.onInvite = (second) => second.reject({ statusCode: 482 });
          onInvite(new Invitation(agent, first, clock));
        },
      },
    );
    agent.receiveRequest(invite, flow);
    return undefined;
  }
}
