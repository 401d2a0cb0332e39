import { randomBytes } from 'node:crypto';
import type { Transport } from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import { CAPABILITIES } from '../capabilities.js';
import type { Flow } from '../flow.js';
import { readFrame } from '../message/frame.js';
import { parseMessage, SipRequest, type SipResponse } from '../message/parser.js';
import { readNameAddress, type SipUri } from '../message/uri.js';
import type { Replies } from './replies.js';
import { Retransmission } from './retransmission.js';

export interface CallTransportOptions {
  readonly clock: Clock;
  readonly replies: Replies;
  /** The way to the next hop of a request. */
  readonly route: (nextHop: SipUri) => Flow;
  readonly onActivity: () => void;
}

/**
 * What sip.js sends through, for one call. sip.js assumes one reliable connection, so this adds a
 * destination for each message, retransmission, and branches that are unique beyond the call.
 */
export class CallTransport implements Transport {
  readonly protocol = 'UDP';
  readonly #options: CallTransportOptions;
  readonly #branchSuffix = `.${randomBytes(8).toString('hex')}`;
  readonly #replyFlows = new Map<string, Flow>();
  readonly #requests = new Map<string, Retransmission>();
  /** Refusals of an INVITE that wait for their ACK, by CSeq. */
  readonly #refusals = new Map<number, { branch: string; repeat: Retransmission }>();
  #latestFlow?: Flow;

  constructor(options: CallTransportOptions) {
    this.#options = options;
  }

  async send(text: string): Promise<void> {
    const isResponse = text.startsWith('SIP/2.0 ');
    const bytes = Buffer.from(
      isResponse
        ? text.replace(/\r\nAllow: [^\r]*/, `\r\n${CAPABILITIES.allow}`)
        : text.replace(/(\r\nVia: [^\r]*;branch=z9hG4bK\d+)/, `$1${this.#branchSuffix}`),
    );
    const message = parseMessage(readFrame(bytes));
    if (message instanceof SipRequest) this.#sendRequest(message, bytes);
    else this.#sendResponse(message, bytes);
    this.#options.onActivity();
  }

  /** Prepares a request for sip.js, which matches transactions by branch alone. */
  takeRequest(request: SipRequest, replyFlow: Flow): void {
    this.#latestFlow = replyFlow;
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
  }

  close(): void {
    for (const repeat of this.#requests.values()) repeat.stop();
    for (const { repeat } of this.#refusals.values()) repeat.stop();
  }

  #sendRequest(request: SipRequest, bytes: Buffer): void {
    const { clock, replies, route } = this.#options;
    const proxy = request.getHeader('Route');
    const flow = route(proxy ? (readNameAddress(proxy).uri as SipUri) : request.target);
    flow.send(bytes);
    if (request.method === 'ACK') {
      replies.remember(request, bytes, flow);
      return;
    }
    const capped = request.method !== 'INVITE';
    this.#requests.set(transactionOf(request), new Retransmission(clock, () => flow.send(bytes), { capped }));
  }

  #sendResponse(response: SipResponse, bytes: Buffer): void {
    const { clock, replies } = this.#options;
    const key = transactionOf(response);
    // A 2xx is repeated after its transaction has been answered.
    const flow = this.#replyFlows.get(key) ?? this.#latestFlow;
    if (!flow) return;
    flow.send(bytes);
    replies.remember(response, bytes, flow);
    if (response.statusCode >= 200) this.#replyFlows.delete(key);
    if (response.method !== 'INVITE' || response.statusCode < 300) return;
    this.#refusals.get(response.cseq)?.repeat.stop();
    const repeat = new Retransmission(clock, () => flow.send(bytes), { capped: true });
    this.#refusals.set(response.cseq, { branch: response.viaBranch, repeat });
  }
}

function transactionOf({ viaBranch, cseq, method }: Pick<SipRequest, 'viaBranch' | 'cseq' | 'method'>): string {
  return `${viaBranch} ${cseq} ${method}`;
}
