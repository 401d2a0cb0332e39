import type { Clock } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import { formatAddress } from '../../runtime/network.js';
import type { Agents } from '../adapter/agents.js';
import type { Reply } from '../adapter/reply.js';
import type { Credentials } from '../message/digest.js';
import { SipUri } from '../message/uri.js';
import { type Flow, type Hop, transportParameter } from '../transport/flow.js';
import { type Locator, protocolOf } from '../transport/locator.js';
import type { Transports } from '../transport/transports.js';
import type { TargetSettings, TrunkSettings } from './settings.js';

/** How long a server that did not respond is avoided, where no health check would bring it back. */
const TIME_OUT = 30_000;
const MAX_RETRY_AFTER = 300_000;

/** What trunks work with. */
export interface TrunkServices {
  readonly clock: Clock;
  readonly log: Log;
  readonly agents: Agents;
  readonly transports: Transports;
  readonly locator: Locator;
}

/** One server to send a request to. */
export interface Way {
  readonly flow: Flow;
  /** The Request-URI. */
  readonly uri: SipUri;
  /** The outbound proxy, if there is one. */
  readonly route: readonly string[];
  /** A redirect may lead off the trunk, and its password must not follow. */
  readonly credentials?: Credentials;
  /** Tells how the request went, so that a dead server is tried last. */
  note(reply: Reply): void;
}

/** Whom a request is for, on whichever target it goes to. */
export interface Callee {
  /** As it stands in a URI. */
  readonly user?: string;
  readonly parameters?: string;
  readonly secure?: boolean;
  /** The target that the caller named. */
  readonly first?: TargetSettings;
}

export interface ServerHealth {
  readonly server: string;
  readonly up: boolean;
}

/** A trunk's servers: where they are, and which of them respond. */
export class Targets {
  readonly #settings: TrunkSettings;
  readonly #services: TrunkServices;
  /** By target, the servers that it last resolved to. */
  readonly #hops = new Map<TargetSettings, readonly Hop[]>();
  readonly #downUntil = new Map<string, number>();
  #turn = 0;

  constructor(settings: TrunkSettings, services: TrunkServices) {
    this.#settings = settings;
    this.#services = services;
  }

  get health(): ServerHealth[] {
    return [...this.#hops]
      .flatMap(([target, hops]) => hops.map((hop) => this.#nameOf(target, hop)))
      .map((server) => ({ server, up: this.#isUp(server) }));
  }

  hopAt(ip: string): Hop | undefined {
    return [...this.#hops.values()].flat().find(({ address }) => address.ip === ip);
  }

  /** Servers that respond come first, by priority. Rejects if none can be found. */
  async ways(callee: Callee = {}): Promise<Way[]> {
    const targets = this.#inTurn().sort((a, b) => Number(b === callee.first) - Number(a === callee.first));
    const found = await Promise.allSettled(targets.map((target) => this.#waysTo(target, callee)));
    const ways = found.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
    if (ways.length === 0)
      throw (
        found.find((result) => result.status === 'rejected')?.reason ?? new Error('the trunk has no target with TLS')
      );
    const known = new Set(this.health.map(({ server }) => server));
    for (const server of this.#downUntil.keys()) if (!known.has(server)) this.#downUntil.delete(server);
    return ways.sort((a, b) => Number(b.up) - Number(a.up));
  }

  /** Straight to the host that a URI names. */
  async waysOutside(uri: SipUri): Promise<Way[]> {
    const flows = await this.#flowsTo(uri, await this.#locate(uri));
    return flows.map(({ flow }) => ({
      flow,
      uri,
      route: [],
      credentials: this.#settings.credentials,
      note: () => undefined,
    }));
  }

  #inTurn(): TargetSettings[] {
    const { targets } = this.#settings;
    const turn = this.#turn++;
    return [...new Set(targets.map(({ priority }) => priority))]
      .sort((a, b) => a - b)
      .flatMap((priority) => {
        const equals = targets.filter((target) => target.priority === priority);
        return [...equals.slice(turn % equals.length), ...equals.slice(0, turn % equals.length)];
      });
  }

  async #waysTo(target: TargetSettings, { user, parameters = '', secure }: Callee): Promise<(Way & { up: boolean })[]> {
    const { proxy, domain, credentials } = this.#settings;
    const hops = await this.#locate(proxy ?? target.uri);
    this.#hops.set(target, hops);
    const scheme = secure ? 'sips' : target.uri.scheme;
    const transport = scheme === 'sips' ? '' : transportParameter(protocolOf(target.uri) ?? 'UDP');
    const uri = new SipUri(
      `${scheme}:${user ? `${user}@` : ''}${domain ?? target.uri.hostPort}${transport}${parameters}`,
    );
    const route = proxy ? [`<${proxy}${proxy.hasParam('lr') ? '' : ';lr'}>`] : [];
    const flows = await this.#flowsTo(proxy ?? target.uri, hops);
    return flows
      .filter(({ hop }) => !secure || hop.protocol === 'TLS')
      .map(({ hop, flow }) => {
        const server = this.#nameOf(target, hop);
        return { flow, uri, route, credentials, up: this.#isUp(server), note: (reply) => this.#note(server, reply) };
      });
  }

  async #locate(uri: SipUri): Promise<Hop[]> {
    const hops = await this.#services.locator.locate(uri).catch((error) => {
      throw new Error(`${uri.host} could not be looked up: ${messageOf(error)}`);
    });
    if (hops.length === 0) throw new Error(`DNS has no address for ${uri.host}`);
    return this.#settings.verifyCertificate ? hops : hops.map((hop) => ({ ...hop, peerName: undefined }));
  }

  async #flowsTo(uri: SipUri, hops: readonly Hop[]): Promise<{ hop: Hop; flow: Flow }[]> {
    const tried = await Promise.all(
      hops.map(async (hop) => ({ hop, flow: await this.#services.transports.flowTo(hop) })),
    );
    const usable = tried.flatMap(({ hop, flow }) => (flow ? { hop, flow } : []));
    if (usable.length === 0) throw new Error(`${uri.host} cannot be reached from any address in sip.address`);
    return usable;
  }

  #nameOf({ uri }: TargetSettings, { protocol, address }: Hop): string {
    return `${uri} at ${protocol} ${formatAddress(address)}`;
  }

  #isUp(server: string): boolean {
    return (this.#downUntil.get(server) ?? 0) <= this.#services.clock.now();
  }

  #note(server: string, { status, message, description }: Reply): void {
    const { clock, log } = this.#services;
    const wasUp = this.#isUp(server);
    const retryAfter = Number.parseInt(message?.getHeader('Retry-After') ?? '', 10) * 1000;
    // A 503 to a call may concern that number alone, unless it says for how long to stay away.
    if (!message || (status === 503 && message.method === 'OPTIONS')) {
      this.#downUntil.set(server, this.#settings.healthCheck ? Number.POSITIVE_INFINITY : clock.now() + TIME_OUT);
    } else if (status === 503 && retryAfter > 0) {
      this.#downUntil.set(server, clock.now() + Math.min(retryAfter, MAX_RETRY_AFTER));
    } else {
      this.#downUntil.delete(server);
    }
    if (wasUp && !this.#isUp(server)) log.warn(`${server} is down: ${description}`);
    if (!wasUp && this.#isUp(server)) log.info(`${server} is up again`);
  }
}
