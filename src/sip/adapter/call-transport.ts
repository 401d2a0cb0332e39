import { isIP } from 'node:net';
import type { Transport } from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { readFrame } from '../message/frame.js';
import { parseMessage, preset, type SipRequest, type SipResponse } from '../message/parser.js';
import { randomToken } from '../message/token.js';
import { readNameAddress, type SipUri } from '../message/uri.js';
import type { Via } from '../message/via.js';
import { DEFAULT_PORTS, type Flow, sendOrLose } from '../transport/flow.js';
import { protocolOf } from '../transport/locator.js';
import { mendResponse, type OwnResponse, readOwnResponse } from './own-response.js';
import type { Replies } from './replies.js';
import { Retransmission } from './retransmission.js';

export interface CallTransportOptions {
  readonly clock: Clock;
  readonly replies: Replies;
  /** The way that the first request went or came. */
  readonly flow: Flow;
  readonly trusts: (ip: string) => boolean;
  readonly onActivity: () => void;
}

/**
 * What sip.js sends through, for one call. sip.js assumes one reliable connection, so this adds a
 * destination for each message, retransmission, and branches that are unique beyond the call.
 */
export class CallTransport implements Transport {
  readonly protocol: string;
  /** Why the last request that could not be sent was not. */
  lastFailure = '';
  readonly #options: CallTransportOptions;
  readonly #branchSuffix = `.${randomToken()}`;
  readonly #replyFlows = new Map<string, Flow>();
  readonly #requests = new Map<string, Retransmission>();
  /** Refusals of an INVITE that wait for their ACK, by CSeq. */
  readonly #refusals = new Map<number, { branch: string; repeat: Retransmission }>();
  #latestFlow?: Flow;
  #lastInvite?: SipRequest;
  #firstVia?: Via;

  constructor(options: CallTransportOptions) {
    this.#options = options;
    this.protocol = options.flow.protocol;
  }

  async send(text: string): Promise<void> {
    this.#options.onActivity();
    if (text.startsWith('SIP/2.0 ')) return this.#sendResponse(readOwnResponse(text), Buffer.from(mendResponse(text)));
    const bytes = Buffer.from(this.#mendRequest(text));
    await this.#sendRequest(parseMessage(readFrame(bytes)) as SipRequest, bytes);
  }

  /** Prepares a request for sip.js, which matches transactions by branch alone. */
  takeRequest(request: SipRequest, replyFlow: Flow): void {
    this.#latestFlow = replyFlow;
    if (!request.toTag) this.#firstVia ??= request.topVia;
    const refusal = request.method === 'ACK' ? this.#refusals.get(request.cseq) : undefined;
    if (refusal) {
      refusal.repeat.stop();
      this.#refusals.delete(request.cseq);
    } else if (request.method !== 'ACK') {
      this.#replyFlows.set(transactionOf(request), replyFlow);
    }
    const method = refusal || request.method === 'CANCEL' ? 'INVITE' : request.method;
    request.viaBranch = transactionOf({ viaBranch: refusal?.branch ?? request.viaBranch, cseq: request.cseq, method });
  }

  /** Prepares a response for sip.js. */
  takeResponse(response: SipResponse): void {
    const key = transactionOf(response);
    if (response.statusCode < 200 && response.method !== 'INVITE') {
      this.#requests.get(key)?.slowDown();
    } else {
      this.#requests.get(key)?.stop();
      this.#requests.delete(key);
    }
    response.viaBranch = response.viaBranch.replace(this.#branchSuffix, '');
    // sip.js ignores ringing, and even an answer, that has no Contact.
    if (response.method !== 'INVITE' || response.statusCode >= 300 || !this.#lastInvite) return;
    if (!response.headers.Contact?.[0]?.parsed) {
      response.setHeader('Contact', '');
      preset(response, 'Contact', readNameAddress(`<${this.#lastInvite.target}>`));
    }
  }

  /** Stops repeating our requests, although their responses are still taken. */
  stopRequests(): void {
    for (const repeat of this.#requests.values()) repeat.stop();
  }

  close(): void {
    this.stopRequests();
    for (const { repeat } of this.#refusals.values()) repeat.stop();
  }

  #mendRequest(text: string): string {
    const unique = text.replace(/(\r\nVia: [^\r]*;branch=z9hG4bK\d+)/, `$1${this.#branchSuffix}`);
    const invite = this.#lastInvite;
    // The ACK of a refusal, which has the INVITE's branch, gets only the first of the INVITE's routes.
    if (!invite || !unique.includes(`;branch=${invite.viaBranch}`)) return unique;
    const routes = (): string =>
      invite
        .getHeaders('Route')
        .map((route) => `\r\nRoute: ${route}`)
        .join('');
    return unique.replace(/(?<=^ACK [^\r]*)\r\nRoute: [^\r]*(?=\r\nVia: )/, routes);
  }

  async #sendRequest(request: SipRequest, bytes: Buffer): Promise<void> {
    const { clock, replies } = this.#options;
    const flow = this.#flowFor(request);
    if (request.method === 'ACK') {
      replies.remember(request, bytes, flow);
      return sendOrLose(flow, bytes);
    }
    const capped = request.method !== 'INVITE';
    if (!capped) this.#lastInvite = request;
    if (flow.protocol === 'UDP') {
      this.#requests.set(transactionOf(request), new Retransmission(clock, () => sendOrLose(flow, bytes), { capped }));
    }
    try {
      await flow.send(bytes);
    } catch (error) {
      this.lastFailure = messageOf(error);
      throw error;
    }
  }

  /** A Contact often names an address behind NAT, and must never steer us to a stranger. */
  #flowFor(request: SipRequest): Flow {
    const { flow, trusts } = this.#options;
    const first =
      request.method === 'ACK' && request.viaBranch === this.#lastInvite?.viaBranch ? this.#lastInvite : request;
    if (!first.toTag) return flow;
    const proxy = request.getHeader('Route');
    const next = proxy ? (readNameAddress(proxy).uri as SipUri) : request.target;
    const { host, port = DEFAULT_PORTS[flow.protocol] } = next;
    // What the caller wrote in its Via is reached by the way that it came, whatever a NAT has made of that.
    const isSender = host === this.#firstVia?.host && port === (this.#firstVia.port ?? DEFAULT_PORTS[flow.protocol]);
    const fitsFlow = isIP(host) === isIP(flow.remote.ip) && (protocolOf(next) ?? flow.protocol) === flow.protocol;
    return fitsFlow && !isSender && trusts(host) ? flow.toward({ ip: host, port }) : flow;
  }

  #sendResponse(response: OwnResponse, bytes: Buffer): void {
    const { clock, replies } = this.#options;
    const key = transactionOf(response);
    // A 2xx is repeated after its transaction has been answered.
    const flow = this.#replyFlows.get(key) ?? this.#latestFlow;
    if (!flow) return;
    sendOrLose(flow, bytes);
    replies.remember(response, bytes, flow);
    if (response.statusCode >= 200) this.#replyFlows.delete(key);
    if (response.method !== 'INVITE' || response.statusCode < 300) return;
    this.#refusals.get(response.cseq)?.repeat.stop();
    const repeat = new Retransmission(clock, () => flow.protocol === 'UDP' && sendOrLose(flow, bytes), {
      capped: true,
    });
    this.#refusals.set(response.cseq, { branch: response.viaBranch, repeat });
  }
}

function transactionOf({ viaBranch, cseq, method }: Pick<SipRequest, 'viaBranch' | 'cseq' | 'method'>): string {
  return `${viaBranch} ${cseq} ${method}`;
}
