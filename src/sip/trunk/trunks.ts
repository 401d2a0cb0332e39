import { AddressRanges, isAddressRange } from '../../runtime/address-ranges.js';
import type { SipRequest } from '../message/parser.js';
import { FORBIDDEN, type Verdict } from '../message/stateless-response.js';
import { escapedUser, type SipUri } from '../message/uri.js';
import { DEFAULT_PORTS } from '../transport/flow.js';
import { protocolOf } from '../transport/locator.js';
import { Authenticator } from './authenticator.js';
import { DialError, type DiallingLocale, readDestination } from './destination.js';
import { matchesNumber } from './number-pattern.js';
import { type Limits, type TargetSettings, TRUNK_DEFAULTS, type TrunkSettings } from './settings.js';
import type { TrunkServices, Way } from './targets.js';
import { Trunk, type TrunkStatus } from './trunk.js';
import { Usage } from './usage.js';

const UNREGISTER_PATIENCE = 2000;

export interface TrunkPlan {
  readonly trunks: readonly TrunkSettings[];
  /** Host names and address ranges that may be dialled without a trunk. */
  readonly destinations: readonly string[];
  readonly locale?: DiallingLocale;
  /** For all calls together. */
  readonly limits: Limits;
}

/** How a call of ours leaves. */
export interface Route {
  readonly trunk: Trunk;
  /** The servers to try, in order. */
  ways(): Promise<Way[]>;
}

/** Decides whose calls we take, and where ours may go. */
export class Trunks {
  readonly #services: TrunkServices;
  readonly #authenticator: Authenticator;
  readonly #total: Usage;
  /** Serves the listed destinations. */
  readonly #direct: Trunk;
  #plan: TrunkPlan = { trunks: [], destinations: [], limits: {} };
  #trunks: readonly Trunk[] = [];
  #listedRanges = new AddressRanges([]);
  #closed = false;

  constructor(services: TrunkServices) {
    this.#services = services;
    this.#authenticator = new Authenticator(services.clock);
    this.#total = new Usage(services.clock);
    this.#direct = this.#create({ ...TRUNK_DEFAULTS, name: 'direct' });
  }

  get statuses(): TrunkStatus[] {
    return this.#trunks.map(({ status }) => status);
  }

  /** A trunk whose settings are unchanged carries on undisturbed, and a changed one keeps its count of calls. */
  async apply(plan: TrunkPlan): Promise<void> {
    const before = this.#trunks;
    const after = plan.trunks.map((settings) => {
      const old = before.find((trunk) => trunk.settings.name === settings.name);
      return old && JSON.stringify(old.settings) === JSON.stringify(settings)
        ? old
        : this.#create(settings, old?.usage);
    });
    const added = after.filter((trunk) => !before.includes(trunk));
    await Promise.all(added.map((trunk) => trunk.locate()));
    if (this.#closed) return;
    this.#plan = plan;
    this.#trunks = after;
    this.#listedRanges = new AddressRanges(plan.destinations.filter(isAddressRange));
    for (const trunk of before.filter((one) => !after.includes(one))) {
      // Removing the old binding could overtake making the same one again.
      const succeeded = added.some(({ settings }) => bindingOf(settings) === bindingOf(trunk.settings));
      void trunk.stop(succeeded ? undefined : UNREGISTER_PATIENCE);
    }
    for (const trunk of added) trunk.start();
  }

  /** Removes our registrations for good. Calls can still be placed. */
  withdraw(): void {
    this.#closed = true;
    for (const trunk of this.#trunks) void trunk.unregister(UNREGISTER_PATIENCE);
  }

  async close(patience: number): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#trunks.map((trunk) => trunk.stop(patience)));
  }

  /** The first trunk that names this address. */
  at(ip: string): Trunk | undefined {
    return this.#trunks.find((trunk) => trunk.covers(ip));
  }

  /** Whether some trunk would take a call from here, perhaps with a password. */
  mightAdmit(ip: string): boolean {
    return this.#openTo(ip).length > 0;
  }

  /** The trunk that a request outside any call belongs to, or its refusal. */
  identify(request: SipRequest, ip: string): Trunk | Verdict {
    const open = this.#openTo(ip);
    const answer = this.#authenticator.answerIn(request);
    const claimed =
      answer &&
      open.find(({ settings }) => settings.authenticate && settings.authenticate.username === answer.username);
    const account = claimed?.settings.authenticate;
    if (answer && claimed && account) {
      const result = this.#authenticator.check(request, answer, account, ip);
      if (result === 'wrong')
        this.#services.log.warn(
          { call: request.callId, trunk: claimed.settings.name },
          `a wrong password came from ${ip}`,
        );
      return {
        right: claimed,
        stale: this.#authenticator.challenge([account], ip, true),
        wrong: FORBIDDEN,
        barred: FORBIDDEN,
      }[result];
    }
    const accounts = open.flatMap(({ settings }) => settings.authenticate ?? []);
    const refusal = answer || accounts.length === 0 ? FORBIDDEN : this.#authenticator.challenge(accounts, ip);
    return open.find(({ settings }) => !settings.authenticate) ?? refusal;
  }

  /** Why a trunk cannot take one more call now, if it cannot. */
  obstacle(trunk: Trunk): string | undefined {
    const [total, own] = [this.#total.obstacle(this.#plan.limits), trunk.usage.obstacle(trunk.settings.limits)];
    return (total && `the gateway is at ${total}`) ?? (own && `the trunk ${trunk.settings.name} is at ${own}`);
  }

  /** Counts a call, until the function that this gives is called. */
  occupy({ usage }: Trunk): () => void {
    for (const one of [usage, this.#total]) one.add();
    return () => {
      for (const one of [usage, this.#total]) one.remove();
    };
  }

  /**
   * The routes to a destination, best first. Where a peer chose it, `only` names that peer's trunk, so
   * that nobody gets calls through another. Throws a `DialError`.
   */
  routesTo(text: string, only?: Trunk): [Route, ...Route[]] {
    const destination = readDestination(text, this.#plan.locale);
    const trunks = only ? [only] : this.#trunks;
    const [first, ...rest] =
      typeof destination === 'string' ? numberRoutes(destination, trunks) : this.#uriRoutes(destination, trunks);
    if (first) return [first, ...rest];
    const problem =
      typeof destination === 'string'
        ? `no trunk dials the number ${destination}`
        : `${destination.host} is neither a trunk nor a listed destination`;
    throw new DialError(problem, 403);
  }

  #uriRoutes(uri: SipUri, trunks: readonly Trunk[]): Route[] {
    const host = uri.host.toLowerCase();
    const named = trunks.filter(({ settings }) => isNamedBy(uri, settings));
    if (named.length > 0) {
      const callee = {
        user: uri.user && escapedUser(uri.user),
        parameters: uri.otherParameters,
        secure: uri.scheme === 'sips',
      };
      return named.map((trunk) => ({
        trunk,
        ways: () => trunk.targets.ways({ ...callee, first: targetNamedBy(uri, trunk.settings) }),
      }));
    }
    const listed = this.#listedRanges.has(host) || this.#plan.destinations.some((name) => name.toLowerCase() === host);
    const trunk = trunks.find((one) => one.covers(host)) ?? (listed ? this.#direct : undefined);
    return trunk ? [{ trunk, ways: () => trunk.targets.waysOutside(uri) }] : [];
  }

  /** One that asks for a password and lists no addresses is open to any. */
  #openTo(ip: string): Trunk[] {
    return this.#trunks.filter(
      (trunk) => trunk.covers(ip) || (trunk.settings.authenticate && trunk.settings.allow.length === 0),
    );
  }

  #create(settings: TrunkSettings, usage = new Usage(this.#services.clock)): Trunk {
    return new Trunk(settings, { ...this.#services, usage, locale: () => this.#plan.locale });
  }
}

function numberRoutes(number: string, trunks: readonly Trunk[]): Route[] {
  return trunks
    .filter(
      ({ settings }) => settings.targets.length > 0 && settings.dials.some((pattern) => matchesNumber(pattern, number)),
    )
    .map((trunk) => ({ trunk, ways: () => trunk.targets.ways({ user: escapedUser(number) }) }));
}

/** By its name, its domain or one of its targets. */
function isNamedBy(uri: SipUri, settings: TrunkSettings): boolean {
  const { name, domain, targets } = settings;
  const named = [name, domain].some((known) => known?.toLowerCase() === uri.host.toLowerCase());
  return targets.length > 0 && (named || targetNamedBy(uri, settings) !== undefined);
}

function targetNamedBy({ host, port }: SipUri, { targets }: TrunkSettings): TargetSettings | undefined {
  const portOf = (uri: SipUri): number => uri.port ?? DEFAULT_PORTS[protocolOf(uri) ?? 'UDP'];
  return targets.find(({ uri }) => uri.host.toLowerCase() === host.toLowerCase() && (!port || port === portOf(uri)));
}

function bindingOf({ register, domain, targets }: TrunkSettings): string {
  return `${register?.user}@${domain ?? targets[0]?.uri.host}`;
}
