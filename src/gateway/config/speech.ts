// The `speech` section, of the gateway and of an application.
import {
  localeKey,
  type Member,
  type PoolTable,
  SPEECH_DEFAULTS,
  type SpeechSettings,
  type SpeechTables,
} from '../../speech/pools/settings.js';
import type { Configuration, PoolsConfiguration, TablesConfiguration } from './schema.js';
import { nameOf, type Path, type Source } from './source.js';

/** Each of these notes its problems in `source`. */
export function speechSettings({ speech = {} }: Configuration, source: Source): SpeechSettings {
  const { tts = SPEECH_DEFAULTS.tts, asr = SPEECH_DEFAULTS.asr } = speechTables(speech, ['speech'], source);
  const settings = { ...SPEECH_DEFAULTS, ...speech };
  return { ...settings, tts, asr, healthCheck: settings.healthCheck || undefined };
}

export function speechTables(
  { tts, asr, locale, hold, standby }: TablesConfiguration,
  path: Path,
  source: Source,
): SpeechTables {
  return {
    locale,
    hold,
    standby,
    tts: tts && tableOf(tts, [...path, 'tts'], source),
    asr: asr && tableOf(asr, [...path, 'asr'], source),
  };
}

function tableOf(pools: PoolsConfiguration, path: Path, source: Source): PoolTable {
  const table = new Map<string, Member[]>();
  for (const [locale, servers] of Object.entries(pools)) {
    const blame = (problem: string): void => source.blame([...path, locale], `${nameOf([...path, locale])} ${problem}`);
    if (!/^(\*|[a-z]{2,3}([-_][a-z\d]{1,8})*)$/i.test(locale))
      blame(`must be named for a locale such as en-GB, a language, or "*"`);
    if (table.has(localeKey(locale))) blame('is there twice');
    if (new Set(servers.map(({ uri }) => uri)).size < servers.length) blame('lists a server twice');
    table.set(
      localeKey(locale),
      servers.map((server, index) => ({ priority: index, weight: 1, ...server })),
    );
  }
  return table;
}
