import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { type Address, formatAddress, type Network } from '../runtime/network.js';
import type { Agent } from './adapter/agent.js';
import { Agents } from './adapter/agents.js';
import { Calls, type CallsOptions } from './calls.js';
import { type Frame, firstHeader } from './message/frame.js';
import { parseMessage, SipRequest } from './message/parser.js';
import { FORBIDDEN, statelessResponse, type Verdict } from './message/stateless-response.js';
import { SyntaxFault } from './message/syntax.js';
import { stampRequest } from './message/via.js';
import { ALIVE, NO_SUCH_CALL, screenRequest, UNAVAILABLE } from './screening.js';
import { type Flow, sendOrLose } from './transport/flow.js';
import type { Framed } from './transport/framer.js';
import { Locator } from './transport/locator.js';
import { passing, type Tap } from './transport/tap.js';
import { type Listener, type TransportSettings, Transports } from './transport/transports.js';
import { Trunk, type TrunkStatus } from './trunk/trunk.js';
import { type TrunkPlan, Trunks } from './trunk/trunks.js';

const MAX_LOGGED_CALL_ID = 256;
const FRAMING_FAULTS = {
  'too-large': { status: 513, reason: 'Message Too Large' },
  'bad-length': { status: 400, reason: 'Bad Content-Length' },
};

export interface SipSettings extends TransportSettings, TrunkPlan {
  /** With none, the system's. */
  readonly dnsServers: readonly string[];
}

export interface EndpointOptions extends Pick<CallsOptions, 'onCall' | 'overload'> {
  readonly settings: SipSettings;
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
  readonly tap?: Tap;
}

export interface SipStats {
  readonly calls: number;
  readonly connections: number;
  readonly malformedMessages: number;
  /** Requests that got 403. */
  readonly forbiddenRequests: number;
  readonly trunks: readonly TrunkStatus[];
}

/** Our SIP ports. It checks each message, and hands it to its call. */
export class SipEndpoint {
  readonly calls: Calls;
  readonly #log: Log;
  readonly #tap?: Tap;
  readonly #transports: Transports;
  readonly #agents: Agents;
  readonly #trunks: Trunks;
  #malformed = 0;
  #forbidden = 0;
  #draining = false;

  /** Rejects with a `UserError`. */
  static async listen(options: EndpointOptions): Promise<SipEndpoint> {
    const endpoint = new SipEndpoint(options);
    try {
      await endpoint.#transports.listen();
      await endpoint.configure(options.settings);
      return endpoint;
    } catch (error) {
      await endpoint.close();
      throw error;
    }
  }

  private constructor({ settings, clock, network, log, onCall, overload, tap }: EndpointOptions) {
    const agents = new Agents(clock);
    const transports = new Transports(settings, {
      clock,
      network,
      tap,
      ownerOf: (ip) => this.#trunks.at(ip),
      onFramed: (framed, source) => this.#receive(framed, source),
    });
    const locator = new Locator(clock, network.names(settings.dnsServers));
    const trunks = new Trunks({ clock, log, agents, transports, locator });
    this.calls = new Calls({ agents, trunks, clock, log, onCall, overload });
    this.#log = log;
    this.#tap = tap;
    this.#transports = transports;
    this.#agents = agents;
    this.#trunks = trunks;
  }

  get listeners(): Listener[] {
    return this.#transports.listeners;
  }

  /** The first of them, which takes UDP and TCP. */
  get address(): Address {
    return (this.listeners[0] as Listener).address;
  }

  get stats(): SipStats {
    return {
      calls: this.#agents.calls,
      connections: this.#transports.connections,
      malformedMessages: this.#malformed,
      forbiddenRequests: this.#forbidden,
      trunks: this.#trunks.statuses,
    };
  }

  /** Applies new settings to new calls. The ports and the DNS servers stay as they are. */
  configure(settings: SipSettings): Promise<void> {
    this.#transports.configure(settings);
    return this.#trunks.apply(settings);
  }

  /** Refuses new calls and OPTIONS, and removes our registrations. */
  drain(): void {
    this.#draining = true;
    this.#trunks.withdraw();
  }

  /** Waits up to `patience` for peers to confirm that their calls and our registrations have ended. */
  async close(patience = 0): Promise<void> {
    await this.#trunks.close(patience);
    await this.#agents.close(patience);
    this.#transports.close();
  }

  #receive({ type, frame }: Exclude<Framed, { type: 'ping' }>, source: Flow): void {
    // Blank lines keep a NAT binding open.
    if (type === 'message' && frame.startLine === '') return;
    // Where the framing is lost, what follows the headers may be other calls' messages.
    const { bytes, rest } = frame;
    this.#tap?.(passing('in', source, type === 'message' ? bytes : bytes.subarray(0, bytes.length - rest.length)));
    const call = firstHeader(frame, 'call-id')?.slice(0, MAX_LOGGED_CALL_ID);
    let back: Flow | undefined;
    let verdict: Verdict | undefined;
    try {
      back = stampRequest(frame, source);
      if (type === 'message') verdict = this.#dispatch(frame, back);
      else verdict = this.#noteMalformed(FRAMING_FAULTS[type], source, call);
    } catch (error) {
      if (error instanceof SyntaxFault) {
        verdict = this.#noteMalformed({ status: 400, reason: error.message }, source, call);
      } else {
        this.#log.error(
          { call, err: error },
          `a SIP message from ${formatAddress(source.remote)} could not be handled`,
        );
        verdict = { status: 500, reason: 'Server Internal Error' };
      }
    }
    if (!verdict || !back || frame.startLine.startsWith('ACK ')) return;
    if (verdict.status === 403) this.#noteForbidden(source, call);
    sendOrLose(back, statelessResponse(frame, verdict));
  }

  #dispatch(frame: Frame, back: Flow | undefined): Verdict | undefined {
    const message = parseMessage(frame);
    const agent = this.#agents.find(message);
    if (message instanceof SipRequest) return back && this.#takeRequest(message, frame, back, agent);
    if (!this.#agents.replies.replay(message)) agent?.receiveResponse(message);
    return undefined;
  }

  #takeRequest(request: SipRequest, frame: Frame, back: Flow, agent: Agent | undefined): Verdict | undefined {
    const { ip } = back.remote;
    if (this.#agents.replies.replay(request)) return undefined;
    const startsCall = request.method === 'INVITE' && !request.toTag;
    if (!agent || (startsCall && agent.retired)) return this.#takeOutsideCall(request, frame, back, agent);
    const verdict = agent.trusts(ip) ? screenRequest(request) : FORBIDDEN;
    if (!verdict) agent.receiveRequest(request, back);
    return verdict;
  }

  /** A refused caller may try again under the same Call-ID before we have seen its ACK. That is `retired`. */
  #takeOutsideCall(request: SipRequest, frame: Frame, back: Flow, retired: Agent | undefined): Verdict | undefined {
    const { ip } = back.remote;
    if (!this.#trunks.mightAdmit(ip)) return FORBIDDEN;
    const refusal = screenRequest(request);
    if (refusal || request.toTag || !['INVITE', 'OPTIONS'].includes(request.method)) return refusal ?? NO_SUCH_CALL;
    const trunk = this.#trunks.identify(request, ip);
    if (!(trunk instanceof Trunk)) return trunk;
    if (request.method === 'OPTIONS') return this.#draining ? UNAVAILABLE : ALIVE;
    retired?.close();
    // A replacement carries on a call that is in progress.
    const refused = this.#draining && !request.hasHeader('Replaces');
    const verdict = refused ? UNAVAILABLE : this.calls.take(request, back, trunk);
    if (verdict?.status !== 503) return verdict;
    // A repeat of the request may be waiting already, and must not start a call that its caller has given up.
    this.#agents.replies.refuse(request, statelessResponse(frame, verdict), back);
    return undefined;
  }

  #noteMalformed(verdict: Verdict, { remote }: Flow, call?: string): Verdict {
    this.#malformed++;
    this.#log.debug({ call }, `malformed SIP from ${formatAddress(remote)}: ${verdict.reason}`);
    return verdict;
  }

  /** The first few help whoever is setting a trunk up. After those, a scanner must not fill the log. */
  #noteForbidden({ remote }: Flow, call?: string): void {
    const count = ++this.#forbidden;
    const notable = count <= 10 || Number.isInteger(Math.log2(count));
    this.#log[notable ? 'warn' : 'debug'](
      { call },
      `no trunk admits a request from ${formatAddress(remote)} (${count} refused so far)`,
    );
  }
}
