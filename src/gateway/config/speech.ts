// The `speech` section and the `prompts` folder, of the gateway and of an application.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../runtime/errors.js';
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
export function speechSettings({ speech = {}, prompts }: Configuration, source: Source, base: URL): SpeechSettings {
  const { tts = SPEECH_DEFAULTS.tts, asr = SPEECH_DEFAULTS.asr } = speechTables(speech, ['speech'], source);
  const settings = {
    ...SPEECH_DEFAULTS,
    ...speech,
    prompts: prompts && promptFolder(prompts, ['prompts'], source, base),
  };
  return { ...settings, tts, asr, healthCheck: settings.healthCheck || undefined };
}

/** Nothing for an application that leaves all to the gateway. */
export function applicationTables(
  { speech, prompts }: NonNullable<Configuration['application']>,
  path: Path,
  source: Source,
  base: URL,
): SpeechTables | undefined {
  const tables = speech && speechTables(speech, [...path, 'speech'], source);
  return prompts ? { ...tables, prompts: promptFolder(prompts, [...path, 'prompts'], source, base) } : tables;
}

function promptFolder(written: string, path: Path, source: Source, base: URL): string {
  const folder = resolve(fileURLToPath(new URL('.', base)), written);
  const blame = (problem: string): void => source.blame(path, `${nameOf(path)} must be a folder: ${problem}`);
  try {
    const status = statSync(folder, { throwIfNoEntry: false });
    if (!status?.isDirectory()) blame(`${folder} ${status ? 'is a file' : 'does not exist'}`);
  } catch (error) {
    blame(messageOf(error));
  }
  return folder;
}

function speechTables(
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
