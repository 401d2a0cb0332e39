export type Resource = 'tts' | 'asr';

/** One server's place in one pool. */
export interface Member {
  readonly uri: string;
  /** The lowest is tried first. */
  readonly priority: number;
  /** Its share among those of the same priority. */
  readonly weight: number;
  /** The most engines that we take of it at once. */
  readonly capacity?: number;
  /** How many times faster than real time it can be sent a caller's speech. By default what it says itself, or 1. */
  readonly replaySpeed?: number;
  /** MRCP headers and vendor parameters that each of its engines is set up with. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly vendorParameters?: Readonly<Record<string, string>>;
}

/** Pools by lower-case locale, language or `*`. */
export type PoolTable = ReadonlyMap<string, readonly Member[]>;

export interface SpeechTables extends Partial<Record<Resource, PoolTable>> {
  /** For text and grammars that name none. */
  readonly locale?: string;
  readonly hold?: 'call' | 'request';
  /** Whether each engine has another set up on the next server, so that a failover need not wait for that. */
  readonly standby?: boolean;
  /** The folder of a prompt library, whose recordings come before synthesis. */
  readonly prompts?: string;
}

/** Times are in milliseconds. */
export interface SpeechSettings extends Required<Omit<SpeechTables, 'prompts'>>, Pick<SpeechTables, 'prompts'> {
  /** For a set-up, a response, or a sentence's first audio. */
  readonly timeout: number;
  /** How long a server may give no sign of life while another could take over. */
  readonly stallTimeout: number;
  /** Between probes of an idle server. Without it, no server is ever probed. */
  readonly healthCheck?: number;
  /** Prefixes of the properties that go to recognizers as vendor parameters. */
  readonly vendorProperties: readonly string[];
}

export const SPEECH_DEFAULTS: SpeechSettings = {
  tts: new Map(),
  asr: new Map(),
  locale: 'en-US',
  hold: 'call',
  standby: false,
  timeout: 3000,
  stallTimeout: 500,
  healthCheck: 10_000,
  vendorProperties: ['swirec_', 'swiep_'],
};

/** As tables have it. IBM's platforms write `en_US`. */
export function localeKey(locale: string): string {
  return locale.trim().toLowerCase().replaceAll('_', '-');
}

/** The locale, each shorter form of it, and `*`. */
export function fallbacksOf(locale: string): string[] {
  const subtags = localeKey(locale).split('-').slice(0, 8);
  return [...subtags.map((_, index) => subtags.slice(0, subtags.length - index).join('-')), '*'];
}

/** From the first table that has any pool for the locale. */
export function poolFor(locale: string, tables: readonly (PoolTable | undefined)[]): readonly Member[] | undefined {
  return tables.flatMap((table) => fallbacksOf(locale).map((key) => table?.get(key))).find(Boolean);
}

/** One pool for all locales, with the primary first. */
export function tableOf(uris: readonly string[]): PoolTable {
  return new Map([['*', uris.map((uri, priority) => ({ uri, priority, weight: 1 }))]]);
}
