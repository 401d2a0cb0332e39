import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Agents } from './adapter/agents.js';
import type { SipRequest } from './message/parser.js';
import { FORBIDDEN, type Verdict } from './message/stateless-response.js';
import { readParameterized } from './message/syntax.js';
import type { SipUri } from './message/uri.js';
import { NO_SUCH_CALL, screenOffer, UNAVAILABLE } from './screening.js';
import { IncomingSession } from './session/incoming.js';
import { type Dialling, OutgoingSession } from './session/outgoing.js';
import type { Session } from './session/session.js';
import type { Flow } from './transport/flow.js';
import { DialError } from './trunk/destination.js';
import type { Trunk } from './trunk/trunk.js';
import type { Route, Trunks } from './trunk/trunks.js';

/** A peer sends nothing at all for that long (RFC 3261 §21.5.4), so it is the least that the header can say. */
const OVERLOADED: Verdict = { ...UNAVAILABLE, headers: ['Retry-After: 1'] };
const OVERLOAD_LOG_INTERVAL = 5000;

export interface CallsOptions {
  readonly agents: Agents;
  readonly trunks: Trunks;
  readonly clock: Clock;
  readonly log: Log;
  /** Without it, calls are refused as busy. */
  readonly onCall?: (session: IncomingSession) => void;
  /** Asked about each new call. Gives the reason, if there is no room for it now. */
  readonly overload?: () => string | undefined;
}

/** Starts sessions, within the trunks' limits. */
export class Calls {
  readonly #options: CallsOptions;
  /** By Call-ID. A call that comes back to us through a proxy has two. */
  readonly #live = new Map<string, Session[]>();
  #shedCalls = 0;
  #nextOverloadLog = 0;

  constructor(options: CallsOptions) {
    this.#options = options;
  }

  /** Starts a session for a new INVITE, or gives its refusal. */
  take(invite: SipRequest, flow: Flow, trunk: Trunk): Verdict | undefined {
    const { agents, trunks, clock, log, onCall } = this.#options;
    const replaced = this.#replacedBy(invite, trunk);
    if (replaced && 'status' in replaced) return replaced;
    // A replacement adds no call, so no limit stands in its way.
    const obstacle = replaced ? undefined : trunks.obstacle(trunk);
    const overload = replaced || obstacle ? undefined : this.#options.overload?.();
    if (overload) return this.#shed(overload);
    const refusal = obstacle ? UNAVAILABLE : screenOffer(invite, trunk.settings.srtp);
    if (refusal) {
      log.warn({ call: invite.callId }, `call refused: ${obstacle ?? refusal.headers?.[0]}`);
      return refusal;
    }
    const agent = agents.add(
      'call',
      { callId: invite.callId, tag: invite.fromTag },
      {
        flow,
        trusts: (ip) => trunk.covers(ip),
        credentials: trunk.settings.credentials,
        secure: invite.target.scheme === 'sips',
        onInvite: (request) => {
          // One agent serves one call. A later INVITE without a tag finds it taken.
          agent.core.delegate.onInvite = (second) => second.reject({ statusCode: 482 });
          const session = this.#count(invite.callId, new IncomingSession(agent, request, trunk, clock));
          if (replaced?.emit('replacement', session)) return;
          if (replaced) session.reject(603);
          else if (onCall) onCall(session);
          else session.reject(486);
        },
      },
    );
    agent.receiveRequest(invite, flow);
    return undefined;
  }

  /** `onBehalfOf` is the trunk of a peer that asked for this call. Throws a `DialError`. */
  dial(destination: string, dialling: Dialling, onBehalfOf?: Trunk): OutgoingSession {
    const { agents, trunks, clock } = this.#options;
    const routes = trunks.routesTo(destination, onBehalfOf);
    const route = routes.find(({ trunk }) => !trunks.obstacle(trunk));
    if (!route) throw new DialError(trunks.obstacle(routes[0].trunk) ?? 'the trunk is full', 503);
    const reroute = (contact: SipUri): Route => trunks.routesTo(contact.toString(), route.trunk)[0];
    const session = new OutgoingSession({ ...dialling, route, reroute, agents, clock });
    return this.#count(session.callId, session);
  }

  /** A line for each would add to the load. */
  #shed(reason: string): Verdict {
    const { clock, log } = this.#options;
    this.#shedCalls++;
    if (clock.now() >= this.#nextOverloadLog) {
      this.#nextOverloadLog = clock.now() + OVERLOAD_LOG_INTERVAL;
      log.warn(`calls are being refused, since ${reason} (${this.#shedCalls} so far)`);
    }
    return OVERLOADED;
  }

  #count<Kind extends Session>(callId: string, session: Kind): Kind {
    const release = this.#options.trunks.occupy(session.trunk);
    this.#live.set(callId, [...(this.#live.get(callId) ?? []), session]);
    return session.on('ended', () => {
      release();
      const others = this.#live.get(callId)?.filter((other) => other !== session) ?? [];
      if (others.length > 0) this.#live.set(callId, others);
      else this.#live.delete(callId);
    });
  }

  /** The call that an INVITE takes over (RFC 3891 §3). Only its own trunk may do that. */
  #replacedBy(invite: SipRequest, trunk: Trunk): Session | Verdict | undefined {
    const [header, ...more] = invite.getHeaders('Replaces');
    if (header === undefined) return undefined;
    if (more.length > 0) return { status: 400, reason: 'Several Replaces' };
    const { value: callId, parameters } = readParameterized(header);
    const session = this.#live
      .get(callId)
      ?.find((one) => one.hasDialog(parameters['to-tag'] ?? '', parameters['from-tag'] ?? ''));
    if (!session) return NO_SUCH_CALL;
    if (session.trunk.settings.name !== trunk.settings.name) return FORBIDDEN;
    return 'early-only' in parameters ? { status: 486, reason: 'Busy Here' } : session;
  }
}
