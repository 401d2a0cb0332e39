import type { Channel } from '../../media/channel.js';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import type { SpeechClient } from '../mrcp/channels.js';
import type { CallSpeech, Speech } from '../speech.js';
import { Pool } from './pool.js';
import { PooledCall } from './pooled-call.js';
import { SpeechServer } from './server.js';
import {
  type Member,
  poolFor,
  type Resource,
  SPEECH_DEFAULTS,
  type SpeechSettings,
  type SpeechTables,
} from './settings.js';

export interface PoolsOptions {
  readonly client: SpeechClient;
  readonly clock: Clock;
  readonly log: Log;
  readonly createChannel: () => Channel;
}

export interface SpeechServerStatus {
  readonly uri: string;
  readonly up: boolean;
  /** Those that calls hold now. */
  readonly engines: number;
}

/** All speech servers of a gateway. */
export class Pools implements Speech {
  readonly #options: PoolsOptions;
  readonly #servers = new Map<string, SpeechServer>();
  readonly #pools = { tts: new WeakMap<readonly Member[], Pool>(), asr: new WeakMap<readonly Member[], Pool>() };
  /** Each with the tables that it chooses from. */
  readonly #calls = new Map<CallSpeech, readonly SpeechTables[]>();
  #settings = SPEECH_DEFAULTS;
  #listed = new Set<string>();
  #failovers = 0;

  constructor(options: PoolsOptions) {
    this.#options = options;
  }

  get stats(): { speechServers: SpeechServerStatus[]; speechFailovers: number } {
    const speechServers = [...this.#servers.values()].map(({ uri, up, engines }) => ({
      uri,
      up,
      engines: engines.tts + engines.asr,
    }));
    return { speechServers, speechFailovers: this.#failovers };
  }

  /** For new calls. A server that stays keeps its health, and one that goes is let go with the calls that know it. */
  configure(settings: SpeechSettings, applications: readonly SpeechTables[] = []): void {
    if (settings.healthCheck && !this.#settings.healthCheck)
      for (const server of this.#servers.values()) server.resumeChecks();
    this.#settings = settings;
    this.#listed = urisIn([settings, ...applications]);
    for (const uri of this.#listed) this.#serverAt(uri);
    this.#prune();
  }

  forCall(log: Log, tables: SpeechTables = {}): CallSpeech {
    const { locale = this.#settings.locale, hold = this.#settings.hold, standby = this.#settings.standby } = tables;
    const settings = { ...this.#settings, locale, hold, standby };
    const { client, clock, createChannel } = this.#options;
    const call: CallSpeech = new PooledCall({
      client,
      clock,
      createChannel,
      log,
      settings,
      poolFor: (resource, wanted) => {
        const members = poolFor(wanted, [tables[resource], settings[resource]]);
        return members && this.#poolOf(resource, members);
      },
      onFailover: () => this.#failovers++,
      onClosed: () => this.#calls.delete(call) && this.#prune(),
    });
    this.#calls.set(call, [this.#settings, tables]);
    return call;
  }

  async close(): Promise<void> {
    for (const call of this.#calls.keys()) call.close();
    for (const server of this.#servers.values()) server.close();
    await this.#options.client.close();
  }

  #poolOf(resource: Resource, members: readonly Member[]): Pool {
    const known = this.#pools[resource].get(members);
    const pool =
      known ??
      new Pool(
        resource,
        members.map((member) => ({ member, server: this.#serverAt(member.uri) })),
      );
    this.#pools[resource].set(members, pool);
    return pool;
  }

  #serverAt(uri: string): SpeechServer {
    const server =
      this.#servers.get(uri) ?? new SpeechServer(uri, { ...this.#options, settings: () => this.#settings });
    this.#servers.set(uri, server);
    return server;
  }

  #prune(): void {
    if (this.#servers.size === this.#listed.size) return;
    const known = urisIn([...new Set([...this.#calls.values()].flat())]);
    for (const [uri, server] of this.#servers) {
      if (this.#listed.has(uri) || known.has(uri)) continue;
      server.close();
      this.#servers.delete(uri);
    }
  }
}

function urisIn(tables: readonly SpeechTables[]): Set<string> {
  const pools = tables.flatMap(({ tts, asr }) => [...(tts?.values() ?? []), ...(asr?.values() ?? [])]);
  return new Set(pools.flat().map(({ uri }) => uri));
}
