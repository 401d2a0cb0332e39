import { AddressRanges } from '../../runtime/address-ranges.js';
import { sleep } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { formatAddress, formatHost } from '../../runtime/network.js';
import { type HeaderLines, withDefault } from '../message/headers.js';
import type { SipRequest } from '../message/parser.js';
import { escapedUser, SipUri } from '../message/uri.js';
import { type Flow, sendOrLose } from '../transport/flow.js';
import { type DiallingLocale, readDestination } from './destination.js';
import { Registration } from './registration.js';
import { request } from './requester.js';
import type { TrunkSettings } from './settings.js';
import { type ServerHealth, Targets, type TrunkServices, type Way } from './targets.js';
import type { Usage } from './usage.js';

/** How often the targets' names are looked up where no health check does that. */
const LOOK_UP_INTERVAL = 60_000;
const PING = Buffer.from('\r\n\r\n');

export interface TrunkStatus {
  readonly name: string;
  readonly calls: number;
  /** Only for a trunk that registers. */
  readonly registered?: boolean;
  readonly servers: readonly ServerHealth[];
}

export interface TrunkOptions extends TrunkServices {
  readonly usage: Usage;
  readonly locale: () => DiallingLocale | undefined;
}

/** A PBX or a carrier. A call keeps the trunk that it started on, even when a reload has replaced that. */
export class Trunk {
  readonly settings: TrunkSettings;
  readonly targets: Targets;
  readonly usage: Usage;
  readonly #options: TrunkOptions;
  readonly #allowed: AddressRanges;
  readonly #stopped = new AbortController();
  #registration?: Registration;
  #lastProblem?: string;

  constructor(settings: TrunkSettings, options: TrunkOptions) {
    this.settings = settings;
    this.usage = options.usage;
    this.#options = { ...options, log: options.log.child({ trunk: settings.name }) };
    this.targets = new Targets(settings, this.#options);
    this.#allowed = new AddressRanges(settings.allow);
  }

  get status(): TrunkStatus {
    const { name } = this.settings;
    return { name, calls: this.usage.calls, registered: this.#registration?.registered, servers: this.targets.health };
  }

  /** Learns its targets' addresses, so that their calls are known. */
  async locate(): Promise<void> {
    if (this.settings.targets.length > 0) await this.#servers();
  }

  /** Starts its health checks, keep-alives and registration. */
  start(): void {
    const { targets, register, healthCheck, keepAlive } = this.settings;
    if (targets.length === 0) return;
    if (register) this.#registration = new Registration(register, this.settings, this.targets, this.#options);
    void this.#every(healthCheck ?? LOOK_UP_INTERVAL, (way) => healthCheck && this.#check(way));
    if (keepAlive) void this.#every(keepAlive, ({ flow }) => sendOrLose(flow, PING));
  }

  /** With `patience`, it also removes its registration. */
  async stop(patience?: number): Promise<void> {
    this.#stopped.abort();
    await this.unregister(patience);
  }

  async unregister(patience?: number): Promise<void> {
    await this.#registration?.stop(patience);
  }

  covers(ip: string): boolean {
    return this.#allowed.has(ip) || this.targets.hopAt(ip) !== undefined;
  }

  /** What the certificate of a peer at this address must name, if it is checked. */
  peerNameAt(ip: string): string | undefined {
    const { verifyCertificate, domain } = this.settings;
    return verifyCertificate ? (this.targets.hopAt(ip)?.peerName ?? domain?.replace(/:\d+$/, '') ?? ip) : undefined;
  }

  /** A registrar sends calls to our account, and leaves the number in To. */
  calledNumber({ target, to }: SipRequest): string {
    const user = target.user === this.settings.register?.user ? to.uri.user : target.user;
    const [number = ''] = (user ?? '').split(';');
    return target.scheme === 'tel' || target.getParam('user') === 'phone' ? number.replace(/[-.()]/g, '') : number;
  }

  /** The From of a call of ours, and its headers with any asserted identity. */
  identify(
    { flow, uri }: Way,
    callerId: string | undefined,
    headers: HeaderLines,
  ): { from: SipUri; headers: HeaderLines } {
    const { domain, register, credentials, fromUser, callerId: usual } = this.settings;
    const host = domain ?? (register ? uri.hostPort : formatAddress(flow.local));
    const uriOf = (id: string): SipUri =>
      new SipUri(/^sips?:[^\s<>"]+$/i.test(id) ? id : `sip:${escapedUser(id.replace(/^tel:/i, ''))}@${host}`);
    const caller = callerId || usual;
    if (fromUser === undefined)
      return { from: uriOf(caller ?? register?.user ?? credentials?.username ?? 'tipring'), headers };
    return {
      from: uriOf(fromUser),
      headers: caller ? withDefault(headers, `P-Asserted-Identity: <${uriOf(caller)}>`) : headers,
    };
  }

  /** A destination as a URI that the peer can dial, for a redirect or a transfer. Throws a `DialError`. */
  addressForPeer(text: string, { remote }: Flow): string {
    const { name, domain, targets } = this.settings;
    const destination = readDestination(text, this.#options.locale());
    if (typeof destination !== 'string' && destination.host !== name) return destination.toString();
    const user = typeof destination === 'string' ? destination : (destination.user ?? '');
    return `sip:${escapedUser(user)}@${domain ?? targets[0]?.uri.hostPort ?? formatHost(remote.ip)}`;
  }

  async #every(interval: number, work: (way: Way) => unknown): Promise<void> {
    const { signal } = this.#stopped;
    while (!signal.aborted) {
      const servers = await this.#servers();
      if (!signal.aborted) await Promise.all([...servers.map(work), sleep(this.#options.clock, interval, signal)]);
    }
  }

  async #servers(): Promise<Way[]> {
    try {
      const ways = await this.targets.ways();
      this.#lastProblem = undefined;
      return ways;
    } catch (error) {
      if (messageOf(error) !== this.#lastProblem) this.#options.log.warn(messageOf(error));
      this.#lastProblem = messageOf(error);
      return [];
    }
  }

  async #check(way: Way): Promise<void> {
    const { agents, clock } = this.#options;
    const { signal } = this.#stopped;
    const { from } = this.identify(way, undefined, []);
    const reply = await request(
      agents,
      clock,
      { method: 'OPTIONS', way, from, to: way.uri, patience: this.settings.failoverTimeout },
      signal,
    );
    if (!signal.aborted) way.note(reply);
  }
}
