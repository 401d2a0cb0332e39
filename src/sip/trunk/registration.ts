// Keeps our binding at a registrar (RFC 3261 §10.2).
import type { Timer } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { formatAddress } from '../../runtime/network.js';
import { isChallenge, type Reply, succeeded } from '../adapter/reply.js';
import { TRANSACTION_LIFETIME } from '../adapter/retransmission.js';
import { Challenges } from '../message/digest.js';
import { entriesOf } from '../message/redirections.js';
import { randomToken } from '../message/token.js';
import { escapedUser, SipUri } from '../message/uri.js';
import { transportParameter } from '../transport/flow.js';
import { request } from './requester.js';
import type { TrunkSettings } from './settings.js';
import type { Targets, TrunkServices, Way } from './targets.js';

const FIRST_RETRY = 5000;
const LONGEST_RETRY = 300_000;
/** Carriers lock an account that keeps trying a wrong password. */
const RETRY_AFTER_REFUSAL = 60_000;
const AFTER_LOST_CONNECTION = 1000;

export class Registration {
  readonly #settings: TrunkSettings;
  readonly #targets: Targets;
  readonly #services: TrunkServices;
  readonly #user: string;
  readonly #callId = randomToken();
  readonly #stopped = new AbortController();
  #expires: number;
  #cseq = 0;
  #failures = 0;
  #timer?: Timer;
  #binding?: { readonly way: Way; readonly release: () => void };

  constructor(
    { user, expires }: NonNullable<TrunkSettings['register']>,
    settings: TrunkSettings,
    targets: Targets,
    services: TrunkServices,
  ) {
    this.#settings = settings;
    this.#targets = targets;
    this.#services = services;
    this.#user = escapedUser(user);
    this.#expires = expires;
    void this.#renew();
  }

  get registered(): boolean {
    return this.#binding !== undefined;
  }

  /** With `patience`, it also removes the binding, and waits that long for each response. */
  async stop(patience?: number): Promise<void> {
    const way = this.#binding?.way;
    this.#stopped.abort();
    this.#timer?.cancel();
    this.#bind(undefined);
    if (way && patience) await this.#register(way, 0, patience);
  }

  async #renew(): Promise<void> {
    const { signal } = this.#stopped;
    let failure: Reply = { status: 503, description: '' };
    const ways = await this.#targets.ways().catch((error) => {
      failure = { status: 503, description: messageOf(error) };
      return [];
    });
    for (const way of ways) {
      if (signal.aborted) return;
      const patience = way === ways.at(-1) ? TRANSACTION_LIFETIME : this.#settings.failoverTimeout;
      const reply = await this.#register(way, this.#expires, patience, signal);
      if (signal.aborted) return;
      way.note(reply);
      if (succeeded(reply)) return this.#onGranted(way, reply);
      failure = reply;
      if (reply.message && reply.status < 500) break;
    }
    if (!signal.aborted) this.#onFailure(failure);
  }

  async #register(way: Way, wish: number, patience: number, signal?: AbortSignal): Promise<Reply> {
    const { agents, clock } = this.#services;
    const account = new SipUri(`${way.uri.scheme}:${this.#user}@${way.uri.hostPort}`);
    const challenges = new Challenges(this.#settings.credentials);
    for (let expires = wish; ; ) {
      const answers = challenges.answers({ method: 'REGISTER', uri: way.uri.toString() });
      const headers = [`Contact: <${this.#contact(way)}>`, `Expires: ${expires}`, ...answers];
      const names = { from: account, to: account, callId: this.#callId, cseq: ++this.#cseq };
      const reply = await request(agents, clock, { method: 'REGISTER', way, ...names, headers, patience }, signal);
      const minimum = Number(reply.message?.getHeader('Min-Expires'));
      if (reply.status === 423 && expires === wish && minimum > wish) {
        expires = minimum;
        this.#expires = minimum;
      } else if (!isChallenge(reply) || !challenges.take(reply.message)) {
        return reply;
      }
    }
  }

  #contact({ flow }: Way): string {
    return `sip:${this.#user}@${formatAddress(flow.local)}${transportParameter(flow.protocol)}`;
  }

  #onGranted(way: Way, { message }: Reply): void {
    const own = entriesOf(message?.getHeaders('Contact').join()).find(
      ({ uri }) => (uri as SipUri).hostPort === formatAddress(way.flow.local),
    );
    const seconds = Number(own?.getParam('expires') ?? message?.getHeader('Expires')) || this.#expires;
    if (!this.registered) this.#services.log.info(`registered as ${this.#user} at ${formatAddress(way.flow.remote)}`);
    this.#failures = 0;
    this.#bind(way);
    // Early enough for a failover, and for a retry.
    this.#renewAfter(1000 * Math.max(seconds / 2, seconds - 60, 1));
  }

  #onFailure({ status, description }: Reply): void {
    const refused = [401, 403, 407].includes(status);
    const wait = Math.min((refused ? RETRY_AFTER_REFUSAL : FIRST_RETRY) * 2 ** this.#failures++, LONGEST_RETRY);
    const hint = refused ? '; check the username and password' : '';
    this.#services.log.warn(`registration failed: ${description}${hint}. The next try is in ${wait / 1000} s.`);
    this.#bind(undefined);
    this.#renewAfter(wait);
  }

  /** Behind NAT, calls reach us only on the connection that we registered over. */
  #bind(way: Way | undefined): void {
    this.#binding?.release();
    const onLost = (): void => {
      this.#bind(undefined);
      if (this.#timer) this.#renewAfter(AFTER_LOST_CONNECTION);
    };
    this.#binding = way && { way, release: way.flow.retain(onLost) };
  }

  #renewAfter(milliseconds: number): void {
    this.#timer?.cancel();
    this.#timer = this.#services.clock.after(milliseconds, () => {
      this.#timer = undefined;
      void this.#renew();
    });
  }
}
