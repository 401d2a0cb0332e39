import { isIP } from 'node:net';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { type Address, type DatagramSocket, formatAddress, type Network } from '../runtime/network.js';
import { Agent, type AgentOptions } from './adapter/agent.js';
import { Replies } from './adapter/replies.js';
import type { Flow } from './flow.js';
import { IncomingSession } from './incoming-session.js';
import { type Frame, readFrame } from './message/frame.js';
import { parseMessage, SipRequest, type SipResponse } from './message/parser.js';
import { statelessResponse, type Verdict } from './message/stateless-response.js';
import { SyntaxFault } from './message/syntax.js';
import type { SipUri } from './message/uri.js';
import { DEFAULT_PORT, readVia, replyAddress, stampVia } from './message/via.js';
import { OutgoingSession, randomToken } from './outgoing-session.js';
import { screenOutsideCall, screenRequest } from './screening.js';

export interface EndpointOptions {
  readonly address: Address;
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
  /** Whether we may take requests from this address, and send them to it. */
  readonly trusts: (ip: string) => boolean;
  /** Without it, calls are refused as busy. */
  readonly onCall?: (session: IncomingSession) => void;
}

/** A SIP port. It checks each message, and hands it to its call. */
export class SipEndpoint {
  readonly #options: EndpointOptions;
  readonly #socket: DatagramSocket;
  readonly #replies: Replies;
  /** By Call-ID and the tag of whoever placed the call. */
  readonly #agents = new Map<string, Agent>();
  #malformed = 0;
  #onIdle?: () => void;

  static async listen(options: EndpointOptions): Promise<SipEndpoint> {
    let endpoint: SipEndpoint | undefined;
    const socket = await options.network.bind(options.address, (datagram, from) => {
      if (endpoint) endpoint.#receive(datagram, from);
    });
    endpoint = new SipEndpoint(options, socket);
    return endpoint;
  }

  private constructor(options: EndpointOptions, socket: DatagramSocket) {
    this.#options = options;
    this.#socket = socket;
    this.#replies = new Replies(options.clock);
  }

  get address(): Address {
    return this.#socket.address;
  }

  get stats(): { calls: number; malformedMessages: number } {
    return { calls: this.#agents.size, malformedMessages: this.#malformed };
  }

  /** Places a call to `target` by way of `nextHop`, with our media at `media`. */
  dial(target: SipUri, nextHop: Address, media: Address): OutgoingSession {
    const [callId, tag] = [randomToken(), randomToken()];
    const agent = this.#addAgent(`${callId} ${tag}`, this.#flowTo(nextHop));
    return new OutgoingSession(agent, { target, callId, tag, media, clock: this.#options.clock });
  }

  /** Waits up to `patience` for peers to confirm that their calls have ended, and then closes. */
  async close(patience = 0): Promise<void> {
    if (this.#agents.size > 0 && patience > 0) {
      await new Promise<void>((resolve) => {
        const timer = this.#options.clock.after(patience, resolve);
        this.#onIdle = () => {
          timer.cancel();
          resolve();
        };
      });
    }
    for (const agent of this.#agents.values()) agent.close();
    this.#socket.close();
  }

  #receive(datagram: Buffer, source: Address): void {
    const frame = readFrame(datagram);
    // Blank lines keep a NAT binding open.
    if (frame.startLine === '') return;
    let replyFlow: Flow | undefined;
    try {
      replyFlow = this.#stamp(frame, source);
      const message = parseMessage(frame);
      if (!(message instanceof SipRequest)) this.#receiveResponse(message);
      else if (replyFlow) this.#receiveRequest(message, frame, replyFlow);
    } catch (error) {
      if (error instanceof SyntaxFault) {
        this.#malformed++;
        this.#options.log.debug(`malformed SIP from ${formatAddress(source)}: ${error.message}`);
        refuse(frame, replyFlow, { status: 400, reason: error.message });
      } else {
        this.#options.log.error({ err: error }, `a SIP message from ${formatAddress(source)} could not be handled`);
        refuse(frame, replyFlow, { status: 500, reason: 'Server Internal Error' });
      }
    }
  }

  /** Notes a request's source in its top Via, and gives the way back. */
  #stamp(frame: Frame, source: Address): Flow | undefined {
    const vias = frame.headers.get('via');
    if (!vias?.[0] || /^SIP\//i.test(frame.startLine)) return undefined;
    const via = readVia(vias[0]);
    vias[0] = stampVia(vias[0], via, source);
    return this.#flowTo(replyAddress(via, source));
  }

  #receiveResponse(response: SipResponse): void {
    if (!this.#replies.replay(response)) this.#agentFor(response)?.receiveResponse(response);
  }

  #receiveRequest(request: SipRequest, frame: Frame, flow: Flow): void {
    if (!this.#options.trusts(flow.remote.ip)) {
      refuse(frame, flow, { status: 403, reason: 'Forbidden' });
      return;
    }
    if (this.#replies.replay(request)) return;
    // A refused caller may try again under the same Call-ID before we have seen its ACK.
    if (request.method === 'INVITE' && !request.toTag && this.#agentFor(request)?.retired)
      this.#agentFor(request)?.close();
    const agent = this.#agentFor(request);
    const verdict =
      request.method === 'ACK' && agent
        ? undefined
        : (screenRequest(request) ?? (agent ? undefined : screenOutsideCall(request)));
    if (verdict) refuse(frame, flow, verdict);
    else (agent ?? this.#answeringAgent(request, flow)).receiveRequest(request, flow);
  }

  #agentFor({ callId, fromTag, toTag }: SipRequest | SipResponse): Agent | undefined {
    return this.#agents.get(`${callId} ${fromTag}`) ?? this.#agents.get(`${callId} ${toTag}`);
  }

  #answeringAgent(invite: SipRequest, flow: Flow): Agent {
    const agent = this.#addAgent(`${invite.callId} ${invite.fromTag}`, flow, (request) => {
      // One agent serves one call. A later INVITE without a tag finds it taken.
      agent.core.delegate.onInvite = (second) => second.reject({ statusCode: 482 });
      const session = new IncomingSession(agent, request);
      if (this.#options.onCall) this.#options.onCall(session);
      else session.reject(486);
    });
    return agent;
  }

  #addAgent(key: string, flow: Flow, onInvite?: AgentOptions['onInvite']): Agent {
    const { clock, trusts } = this.#options;
    // A Contact often names an address behind NAT, and must never steer us to a stranger.
    const route = ({ host, port = DEFAULT_PORT }: SipUri): Flow =>
      isIP(host) && trusts(host) ? flow.toward({ ip: host, port }) : flow;
    const onClosed = (): void => {
      this.#agents.delete(key);
      if (this.#agents.size === 0) this.#onIdle?.();
    };
    const agent = new Agent({ clock, replies: this.#replies, flow, route, onInvite, onClosed });
    this.#agents.set(key, agent);
    return agent;
  }

  #flowTo(remote: Address): Flow {
    return {
      local: this.address,
      remote,
      send: (message) => this.#socket.send(message, remote),
      toward: (other) => this.#flowTo(other),
    };
  }
}

function refuse(request: Frame, flow: Flow | undefined, verdict: Verdict): void {
  if (!request.startLine.startsWith('ACK ')) flow?.send(statelessResponse(request, verdict));
}
