// The few settings that lead an operator's commands to a node. An operator's shell need not have the variables that
// the rest of the file uses, such as a trunk's password.
import { dirname, resolve } from 'node:path';
import { loadConfiguration, openSource } from '../gateway/config/load.js';
import { CONFIGURATION } from '../gateway/config/schema.js';
import { DEFAULT_SETTINGS, type Settings } from '../gateway/settings.js';

/** No setting may hold a control character. */
const UNSET = '\0';

type Wanted = 'address' | 'port' | 'token';

/** Reads `dataDir`, and the wanted keys of `http`. Throws a `ConfigurationError`. */
export function readOperatorSettings(path: string, wanted: readonly Wanted[]): Pick<Settings, 'http' | 'dataDir'> {
  const environment = new Proxy(process.env, { get: (known, name: string) => known[name] || UNSET });
  const { http, dataDir } = Object(openSource(path).read(environment));
  const { data } = CONFIGURATION.safeParse({
    http: Object.fromEntries(wanted.map((key) => [key, http?.[key]])),
    dataDir,
  });
  // Loading all of it names the fault, with its line.
  if (!data) return loadConfiguration(path).settings;
  const { address = DEFAULT_SETTINGS.http.address, port = DEFAULT_SETTINGS.http.port, token } = data.http ?? {};
  return { http: { address, port, token }, dataDir: data.dataDir && resolve(dirname(path), data.dataDir) };
}
