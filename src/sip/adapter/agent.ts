import {
  type IncomingInviteRequest,
  InviteServerTransaction,
  Levels,
  LoggerFactory,
  TransactionState,
  UserAgentCore,
} from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import { formatAddress } from '../../runtime/network.js';
import type { Flow } from '../flow.js';
import type { SipRequest, SipResponse } from '../message/parser.js';
import { PRODUCT } from '../message/stateless-response.js';
import { SipUri } from '../message/uri.js';
import { CallTransport } from './call-transport.js';
import type { Replies } from './replies.js';

const loggerFactory = new LoggerFactory();
loggerFactory.builtinEnabled = false;
loggerFactory.level = Levels.error;

export interface AgentOptions {
  readonly clock: Clock;
  readonly replies: Replies;
  readonly flow: Flow;
  readonly route: (nextHop: SipUri) => Flow;
  readonly onInvite?: (request: IncomingInviteRequest) => void;
  readonly onClosed: () => void;
}

/**
 * A sip.js core for one call.
 *
 * sip.js serves one user over one connection, and scans all its transactions for each request. A
 * core a call makes those assumptions true, and keeps one call's fault from the others.
 */
export class Agent {
  readonly core: UserAgentCore;
  readonly contact: SipUri;
  readonly #transport: CallTransport;
  readonly #onClosed: () => void;
  #retired = false;
  #closed = false;

  constructor({ clock, replies, flow, route, onInvite, onClosed }: AgentOptions) {
    const host = formatAddress(flow.local);
    this.contact = new SipUri(`sip:tipring@${host}`);
    this.#onClosed = onClosed;
    this.#transport = new CallTransport({ clock, replies, route, onActivity: () => this.#closeWhenSettled() });
    this.core = new UserAgentCore(
      {
        aor: this.contact,
        contact: { uri: this.contact, pubGruu: undefined, tempGruu: undefined, toString: () => `<${this.contact}>` },
        displayName: '',
        loggerFactory,
        hackViaTcp: false,
        routeSet: [],
        sipjsId: '',
        supportedOptionTags: [],
        supportedOptionTagsResponse: [],
        userAgentHeaderFieldValue: PRODUCT,
        viaForceRport: true,
        viaHost: host,
        authenticationFactory: () => undefined,
        transportAccessor: () => this.#transport,
      },
      { onInvite },
    );
  }

  get retired(): boolean {
    return this.#retired;
  }

  receiveRequest(request: SipRequest, replyFlow: Flow): void {
    this.#transport.takeRequest(request, replyFlow);
    // sip.js refuses any Request-URI but its own.
    request.ruri = this.contact;
    this.core.receiveIncomingRequestFromTransport(request);
    this.#closeWhenSettled();
  }

  receiveResponse(response: SipResponse): void {
    this.#transport.takeResponse(response);
    this.core.receiveIncomingResponseFromTransport(response);
    this.#closeWhenSettled();
  }

  /** Says that the call is over. The agent closes once no transaction waits for the peer. */
  retire(): void {
    this.#retired = true;
    this.#closeWhenSettled();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.core.dispose();
    this.#transport.close();
    this.#onClosed();
  }

  #closeWhenSettled(): void {
    if (!this.#retired) return;
    // sip.js is in the middle of a state change when it calls us.
    queueMicrotask(() => {
      const users = [...this.core.userAgentClients.values(), ...this.core.userAgentServers.values()];
      const waiting = users.map(({ transaction }) => transaction).find(waitsForPeer);
      if (waiting) waiting.addStateChangeListener(() => this.#closeWhenSettled(), { once: true });
      else this.close();
    });
  }
}

function waitsForPeer(transaction: { readonly state: TransactionState }): boolean {
  switch (transaction.state) {
    case TransactionState.Calling:
    case TransactionState.Trying:
    case TransactionState.Proceeding:
      return true;
    case TransactionState.Completed:
      return transaction instanceof InviteServerTransaction;
    default:
      return false;
  }
}
