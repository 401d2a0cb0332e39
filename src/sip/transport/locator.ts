// Finds the servers behind a SIP URI (RFC 3263, without NAPTR).
import type { SrvRecord } from 'node:dns';
import { isIP } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Clock } from '../../runtime/clock.js';
import type { Names } from '../../runtime/names.js';
import type { SipUri } from '../message/uri.js';
import { DEFAULT_PORTS, type Hop, PROTOCOLS, type Protocol } from './flow.js';

/** Node does not give an SRV record's own time to live. */
const LIFETIME = 60_000;
const MAX_NAMES = 1000;
const MAX_SERVERS = 16;
const SERVICES: Record<Protocol, string> = { UDP: '_sip._udp', TCP: '_sip._tcp', TLS: '_sips._tcp' };

interface Server extends Pick<SrvRecord, 'priority' | 'weight'> {
  readonly hops: readonly Hop[];
}

/** The protocol that a URI insists on, if any. */
export function protocolOf(uri: SipUri): Protocol | undefined {
  const named = uri.getParam('transport')?.toUpperCase();
  return uri.scheme === 'sips' ? 'TLS' : PROTOCOLS.find((protocol) => protocol === named);
}

export class Locator {
  readonly #clock: Clock;
  readonly #names: Names;
  readonly #known = new LRUCache<string, { servers: Promise<Server[]>; expires: number }>({ max: MAX_NAMES });

  constructor(clock: Clock, names: Names) {
    this.#clock = clock;
    this.#names = names;
  }

  /** Hops in the order to try them. While DNS is down, its last answer stands. */
  async locate(uri: SipUri): Promise<Hop[]> {
    const key = [uri.host, uri.port, protocolOf(uri)].join(' ');
    let entry = this.#known.get(key);
    if (!entry || entry.expires <= this.#clock.now()) {
      const last = entry?.servers;
      const servers = this.#lookUp(uri, { makeDo: !last }).catch((error) => last ?? Promise.reject(error));
      servers.catch(() => this.#known.delete(key));
      entry = { servers, expires: this.#clock.now() + LIFETIME };
      this.#known.set(key, entry);
    }
    return inTurn(await entry.servers);
  }

  /** With nothing better to go on, it makes do with the look-ups that work. */
  async #lookUp(uri: SipUri, { makeDo }: { makeDo: boolean }): Promise<Server[]> {
    const orNone = (error: unknown): never[] | Promise<never> => (makeDo ? [] : Promise.reject(error));
    const named = protocolOf(uri);
    const serverAt = async (protocol: Protocol, { name, port, ...rank }: SrvRecord): Promise<Server> => {
      const ips = isIP(name) ? [name] : await this.#names.addresses(name);
      const hops = ips.slice(0, MAX_SERVERS).map((ip) => ({ protocol, address: { ip, port }, peerName: uri.host }));
      return { ...rank, hops };
    };
    const asksForServices = !isIP(uri.host) && uri.port === undefined;
    for (const protocol of asksForServices ? (named ? [named] : PROTOCOLS) : []) {
      const records = await this.#names.services(`${SERVICES[protocol]}.${uri.host}`).catch(orNone);
      // A lone dot says that there is no such service.
      const offered = records.filter(({ name }) => name.length > 1).slice(0, MAX_SERVERS);
      if (offered.length > 0)
        return (await Promise.all(offered.map((record) => serverAt(protocol, record).catch(orNone)))).flat();
    }
    const protocol = named ?? 'UDP';
    const port = uri.port ?? DEFAULT_PORTS[protocol];
    return [await serverAt(protocol, { name: uri.host, port, priority: 0, weight: 0 })];
  }
}

/** By priority, and within one at random, by weight (RFC 2782). */
function inTurn(servers: readonly Server[]): Hop[] {
  return servers
    .map((server) => ({ ...server, draw: -Math.log(1 - Math.random()) / (server.weight + 0.01) }))
    .sort((a, b) => a.priority - b.priority || a.draw - b.draw)
    .flatMap(({ hops }) => hops);
}
