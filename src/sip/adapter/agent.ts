import {
  type IncomingInviteRequest,
  InviteServerTransaction,
  Levels,
  LoggerFactory,
  TransactionState,
  UserAgentCore,
} from 'sip.js/lib/core/index.js';
import type { Clock, Timer } from '../../runtime/clock.js';
import { extend } from '../../runtime/extend.js';
import { formatAddress } from '../../runtime/network.js';
import { EXTENSIONS } from '../capabilities.js';
import type { Credentials } from '../message/digest.js';
import type { SipRequest, SipResponse } from '../message/parser.js';
import { PRODUCT } from '../message/stateless-response.js';
import { SipUri } from '../message/uri.js';
import { type Flow, transportParameter } from '../transport/flow.js';
import { CallTransport } from './call-transport.js';
import type { Replies } from './replies.js';
import { TRANSACTION_LIFETIME } from './retransmission.js';

const loggerFactory = new LoggerFactory();
loggerFactory.builtinEnabled = false;
loggerFactory.level = Levels.error;

/** sip.js refuses any Request-URI but its own, so it is shown this one. */
const OWN_URI = new SipUri('sip:tipring@invalid');
/** sip.js would wait for ever on an INVITE that got a provisional response. This allows for a late CANCEL. */
const MAX_RETIREMENT = 2 * TRANSACTION_LIFETIME;

export interface AgentOptions {
  readonly flow: Flow;
  /** Whether this address is the peer's too, so that requests may come from it and go to it. */
  readonly trusts: (ip: string) => boolean;
  /** Whether the call was placed to a `sips:` URI. */
  readonly secure?: boolean;
  readonly credentials?: Credentials;
  /** Makes it an agent that answers. */
  readonly onInvite?: (request: IncomingInviteRequest) => void;
}

export interface AgentHome {
  readonly clock: Clock;
  readonly replies: Replies;
  readonly onClosed: () => void;
}

/** Sees a dialog's requests before sip.js does, and says whether it has dealt with one. */
export type Interceptor = (request: SipRequest) => boolean;

/**
 * A sip.js core for one call, or one request outside any call.
 *
 * sip.js serves one user over one connection, and scans all its transactions for each request. A
 * core a call makes those assumptions true, and keeps one call's fault from the others.
 */
export class Agent {
  readonly core: UserAgentCore;
  readonly contact: SipUri;
  readonly flow: Flow;
  readonly credentials?: Credentials;
  readonly transport: CallTransport;
  /** By sip.js's id of the dialog. */
  readonly interceptors = new Map<string, Interceptor>();
  readonly trusts: (ip: string) => boolean;
  readonly #home: AgentHome;
  readonly #releaseFlow: () => void;
  #retired = false;
  #closed = false;
  #deadline?: Timer;

  constructor({ flow, trusts, secure, credentials, onInvite }: AgentOptions, home: AgentHome) {
    const host = formatAddress(flow.local);
    const sips = secure && flow.protocol === 'TLS';
    this.contact = new SipUri(
      sips ? `sips:tipring@${host}` : `sip:tipring@${host}${transportParameter(flow.protocol)}`,
    );
    this.flow = flow;
    this.credentials = credentials;
    this.trusts = (ip) => ip === flow.remote.ip || trusts(ip);
    this.#home = home;
    this.#releaseFlow = flow.retain();
    this.transport = new CallTransport(
      extend(home, {
        flow,
        trusts: this.trusts,
        onActivity: () => this.#closeWhenSettled(),
      }),
    );
    this.core = new UserAgentCore(
      {
        aor: OWN_URI,
        contact: { uri: OWN_URI, pubGruu: undefined, tempGruu: undefined, toString: () => `<${this.contact}>` },
        displayName: '',
        loggerFactory,
        hackViaTcp: false,
        routeSet: [],
        sipjsId: '',
        // sip.js cannot acknowledge a reliable response to a re-INVITE, so only a first INVITE invites one.
        supportedOptionTags: EXTENSIONS.filter((tag) => tag !== '100rel'),
        supportedOptionTagsResponse: EXTENSIONS,
        userAgentHeaderFieldValue: PRODUCT,
        viaForceRport: true,
        viaHost: host,
        authenticationFactory: () => undefined,
        transportAccessor: () => this.transport,
      },
      { onInvite },
    );
  }

  get retired(): boolean {
    return this.#retired;
  }

  receiveRequest(request: SipRequest, replyFlow: Flow): void {
    this.transport.takeRequest(request, replyFlow);
    request.ruri = OWN_URI;
    const intercept = this.interceptors.get(request.callId + request.toTag + request.fromTag);
    if (!intercept?.(request)) {
      if (request.method === 'UPDATE') this.core.replyStateless(request, { statusCode: 481 });
      else this.core.receiveIncomingRequestFromTransport(request);
    }
    this.#closeWhenSettled();
  }

  receiveResponse(response: SipResponse): void {
    this.transport.takeResponse(response);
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
    this.#deadline?.cancel();
    this.core.dispose();
    this.transport.close();
    this.#releaseFlow();
    this.#home.onClosed();
  }

  #closeWhenSettled(): void {
    if (!this.#retired) return;
    // sip.js is in the middle of a state change when it calls us.
    queueMicrotask(() => {
      if (this.#closed) return;
      const users = [...this.core.userAgentClients.values(), ...this.core.userAgentServers.values()];
      const waiting = users.map(({ transaction }) => transaction).find(waitsForPeer);
      if (!waiting) return this.close();
      waiting.addStateChangeListener(() => this.#closeWhenSettled(), { once: true });
      this.#deadline ??= this.#home.clock.after(MAX_RETIREMENT, () => this.close());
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
