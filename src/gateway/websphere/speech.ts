// A definition names a type of service for a locale, and the node's services of that type are the pool.
import type { Catalog } from './catalog.js';
import type { Entry } from './entry.js';
import { halvesOf, type Setting } from './lines.js';
import { languageTag } from './locale.js';
import { brief, type Report } from './report.js';
import { type Server, serversOf } from './speech-service.js';

export const TTS = {
  service: 'TTSService',
  type: 'TTSType',
  definition: 'TTSDefinition',
  resource: 'synthesizer',
} as const;
export const ASR = {
  service: 'RecoService',
  type: 'RecoType',
  definition: 'RecoDefinition',
  resource: 'recognizer',
} as const;
type Technology = typeof TTS | typeof ASR;

/** By locale, or `*`. */
export type Pools = ReadonlyMap<string, readonly Server[]>;

export interface SpeechSection {
  readonly locale?: string;
  readonly tts?: Pools;
  readonly asr?: Pools;
  readonly hold?: 'call' | 'request';
}

/** The services of one technology, as one node sees them. */
export class Services {
  readonly #technology: Technology;
  readonly #catalog: Catalog;
  readonly #report: Report;
  readonly #onNode = new Set<Entry>();
  readonly #byType = new Map<string, Entry[]>();
  readonly #pools = new Map<string, readonly Server[]>();

  constructor(technology: Technology, node: Entry, catalog: Catalog, report: Report) {
    this.#technology = technology;
    this.#catalog = catalog;
    this.#report = report;
    const kind = technology.service;
    for (const reference of node.all(kind)) {
      const service = catalog.find(reference.value, kind);
      if (service) this.#onNode.add(service);
      else report.note(reference, `${kind}: ${catalog.missing(reference.value, kind)}`);
    }
    for (const service of catalog.ofKind(kind).filter(({ enabled }) => enabled)) {
      const type = (service.one(technology.type)?.value ?? service.name).toLowerCase();
      this.#byType.set(type, [...(this.#byType.get(type) ?? []), service]);
    }
  }

  /** Those that a node or an application defines. */
  poolsOf(entry: Entry): Pools | undefined {
    const pools = new Map<string, readonly Server[]>();
    for (const definition of entry.all(this.#technology.definition)) {
      const [locale, type] = this.#read(definition);
      const note = (text: string): void =>
        this.#report.note(definition, `${definition.key}=${brief(definition.value)}: ${text}`);
      const pool = this.#poolOf(type);
      if (!locale) note('it names no locale such as en_US, or *');
      else if (pool.length === 0)
        note(`no ${this.#technology.service} of that type has an MRCP server; name one under "speech"`);
      else {
        if (pools.has(locale)) note('it replaces an earlier one for that locale');
        pools.set(locale, pool);
      }
    }
    return pools.size > 0 ? pools : undefined;
  }

  /** The manual gives the two in both orders. */
  #read(definition: Setting): [locale: string | undefined, type: string] {
    const [first, second] = halvesOf(definition.value);
    if (!first || !second) this.#report.fail(definition, `${definition.key} must be a locale, a comma and a type`);
    const localeOf = (text: string): string | undefined => (text === '*' ? text : languageTag(text));
    const isType = (text: string): boolean => this.#byType.has(text.toLowerCase());
    const reversed = localeOf(second) && !isType(second) && (isType(first) || !localeOf(first));
    return reversed ? [localeOf(second), first] : [localeOf(first), second];
  }

  #poolOf(written: string): readonly Server[] {
    const type = written.toLowerCase();
    const known = this.#pools.get(type);
    if (known) return known;
    const { service: kind, resource } = this.#technology;
    const named = this.#catalog.find(written, kind);
    const services = this.#byType.get(type) ?? (named?.enabled ? [named] : []);
    const own = services.filter((service) => this.#onNode.has(service));
    const servers = new Map<string, Server>();
    for (const service of own.length > 0 ? own : services) {
      for (const server of serversOf(service, resource, this.#report)) {
        if (!servers.has(server.uri)) servers.set(server.uri, server);
        else this.#report.note(server.setting, 'InitSessionString: its pool has this server already');
      }
      if (service.imported && own.length === 0)
        this.#report.note(service.head, `${service.title}: it is used for its type, though the node does not list it`);
    }
    const pool = [...servers.values()];
    this.#pools.set(type, pool);
    return pool;
  }
}

/** We have one setting for all servers. Giving engines back wins, since a site may own too few licences to keep them. */
export function holdOf(tables: readonly (Pools | undefined)[], report: Report): 'call' | 'request' {
  const servers = [...new Set(tables.flatMap((pools) => [...(pools?.values() ?? [])]))].flat();
  const dynamic = servers.find((server) => server.dynamic);
  if (!dynamic) return 'call';
  if (servers.some((server) => !server.dynamic))
    report.note(dynamic.setting, 'keepsessionforcall=no: as "hold: request", it applies to the other servers too');
  return 'request';
}
