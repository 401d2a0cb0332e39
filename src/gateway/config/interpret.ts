// Turns a well-formed configuration into settings, and finds the faults that lie between its parts.
import { networkInterfaces } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { typeByName } from '../../call/dialog-types.js';
import { isLoopback } from '../../runtime/network.js';
import type { SipSettings } from '../../sip/endpoint.js';
import { exactNumber, overlapOf } from '../../sip/trunk/number-pattern.js';
import { TRUNK_DEFAULTS, type TrunkSettings } from '../../sip/trunk/settings.js';
import { locationOf } from '../location.js';
import type { Application, RouteSettings } from '../routes.js';
import { DEFAULT_SETTINGS, type Settings } from '../settings.js';
import type { Configuration, TrunkConfiguration } from './schema.js';
import { nameOf, type Path, type Source } from './source.js';
import { applicationTables, speechSettings } from './speech.js';
import { readTls } from './tls.js';

const REGISTER_FOR = 600_000;
const HEP_DEFAULTS = { port: 9060, id: 2001 };
const MAX_PATTERNS = 1000;
const WILDCARDS: Record<string, string> = { '0.0.0.0': 'IPv4', '::': 'IPv6' };

export interface Loaded {
  readonly settings: Settings;
  /** Each is `file:line:column: warning: problem`. */
  readonly warnings: readonly string[];
}

/** Notes its problems in `source`. */
export function interpret(configuration: Configuration, source: Source, base: URL): Loaded {
  const sip = sipSettings(configuration, source, base);
  const remote = sip.trunks.find(({ allow, targets }) =>
    [...allow, ...targets.map(({ uri }) => uri.host)].some(
      (host) => host !== 'localhost' && !isLoopback(host.split('/')[0] ?? ''),
    ),
  );
  const unreachable = remote && sip.addresses.every(isLoopback);
  const http = { ...DEFAULT_SETTINGS.http, ...configuration.http };
  if (!isLoopback(http.address) && !http.token)
    source.blame(['http', 'address'], 'http.address needs a "token" beside it, since it is not loopback');
  const advice = `warning: we listen only on loopback; if this trunk is on another machine, set sip.address`;
  return {
    settings: {
      sip,
      http,
      speech: speechSettings(configuration, source, base),
      folder: new URL('.', base),
      rtpPorts: configuration.rtpPorts,
      hep: configuration.hep && { ...HEP_DEFAULTS, ...configuration.hep },
      drainTimeout: configuration.drainTimeout ?? DEFAULT_SETTINGS.drainTimeout,
      dataDir: configuration.dataDir && resolve(fileURLToPath(new URL('.', base)), configuration.dataDir),
      record: configuration.record,
      retention: configuration.retention,
      ...routeSettings(configuration, source, base),
    },
    warnings: unreachable ? [source.describe(['trunks', remote.name], advice)] : [],
  };
}

function sipSettings(
  { sip = {}, trunks = {}, destinations, dialling, limits = {} }: Configuration,
  source: Source,
  base: URL,
): SipSettings {
  const defaults = DEFAULT_SETTINGS.sip;
  const configured = Object.entries(trunks).map(([name, trunk]) => trunkSettings(name, trunk, source));
  const addresses = [...new Set(sip.address?.flatMap(localAddresses) ?? defaults.addresses)];
  if (addresses.length === 0)
    source.blame(['sip', 'address'], 'sip.address must name an address that this machine has');
  return {
    addresses,
    port: sip.port ?? defaults.port,
    ...(sip.tls && readTls(sip.tls, source, base)),
    advertise: sip.advertise,
    localNetworks: [...defaults.localNetworks, ...(sip.localNetworks ?? [])],
    dnsServers: sip.dnsServers ?? [],
    maxConnections: sip.maxConnections ?? defaults.maxConnections,
    trunks: configured.length > 0 ? configured : defaults.trunks,
    destinations: destinations ?? (configured.length > 0 ? [] : defaults.destinations),
    locale: dialling,
    limits,
  };
}

/** A socket for each address, so that we know which of them a peer has reached, and reply from that one. */
function localAddresses(address: string): string[] {
  if (!(address in WILDCARDS)) return [address];
  const all = Object.values(networkInterfaces()).flatMap((entries) => entries ?? []);
  const usable = all.filter(({ family, scopeid }) => family === WILDCARDS[address] && !scopeid);
  return usable.sort((a, b) => Number(a.internal) - Number(b.internal)).map((entry) => entry.address);
}

function trunkSettings(name: string, trunk: TrunkConfiguration, source: Source): TrunkSettings {
  const {
    targets = [],
    authenticate,
    username,
    password,
    register,
    registerAs,
    registerFor = REGISTER_FOR,
    sessionTimer,
    ...same
  } = trunk;
  const blame = (key: string | undefined, problem: string): void => {
    const path: Path = key ? ['trunks', name, key] : ['trunks', name];
    source.blame(path, `${nameOf(path)} ${problem}`);
  };
  if (!/^[a-z][\w-]*$/i.test(name))
    blame(undefined, 'needs a name of letters, digits and dashes that starts with a letter');
  if (!trunk.allow?.length && !authenticate && targets.length === 0)
    blame(undefined, 'needs "targets", "allow" or "authenticate"');
  if (username && !password) blame('username', 'needs a "password" beside it');
  if (password && !username) blame('password', 'needs a "username" beside it');
  if (register && !username && !registerAs) blame('register', 'needs a "username" beside it');
  for (const key of ['register', 'proxy', 'dials', 'keepAlive'] as const) {
    if (trunk[key] && targets.length === 0) blame(key, 'needs "targets" beside it');
  }
  const settings = { ...TRUNK_DEFAULTS, ...same };
  return {
    ...settings,
    name,
    targets: targets.map(({ uri, priority }, index) => ({ uri, priority: priority ?? index })),
    authenticate: authenticate && { algorithm: 'MD5', ...authenticate },
    credentials: username && password ? { username, password } : undefined,
    register: register ? { user: registerAs ?? username ?? '', expires: Math.round(registerFor / 1000) } : undefined,
    healthCheck: settings.healthCheck || undefined,
    mediaTimeout: settings.mediaTimeout || undefined,
    sessionExpires: sessionTimer === undefined ? settings.sessionExpires : Math.round(sessionTimer / 1000) || undefined,
  };
}

function routeSettings(
  { routes = {}, application, fallback, voicexmlOrigins }: Configuration,
  source: Source,
  base: URL,
): RouteSettings {
  const read = (entry: NonNullable<Configuration['application']>, path: Path): Application => {
    const { uri, session, record, parameters } = entry;
    const url = locationOf(uri, base);
    if (!url) source.blame(path, `${nameOf(path)} must be a file, or an http:, https:, ws: or wss: URL`);
    if (session === 'shared' && (/\.vxml$/i.test(uri) || (url && typeByName(url))))
      source.blame(path, `${nameOf(path)} must be CCXML to have a shared session`);
    return {
      url: url ?? base,
      shared: session === 'shared',
      record,
      parameters,
      speech: applicationTables(entry, path, source, base),
    };
  };
  if (fallback?.record !== undefined)
    source.blame(['fallback', 'record'], 'fallback.record has no effect, since the route that was called decides');
  checkOverlaps(Object.keys(routes), source);
  return {
    routes: new Map(Object.entries(routes).map(([pattern, entry]) => [pattern, read(entry, ['routes', pattern])])),
    application: application && read(application, ['application']),
    fallback: fallback && read(fallback, ['fallback']),
    voicexmlOrigins,
  };
}

function checkOverlaps(keys: readonly string[], source: Source): void {
  const patterns = keys.filter((key) => exactNumber(key) === undefined);
  if (patterns.length > MAX_PATTERNS || patterns.some(({ length }) => length > 64)) {
    source.blame(
      ['routes'],
      `routes may have ${MAX_PATTERNS} patterns of up to 64 characters, and any number of exact numbers`,
    );
    return;
  }
  for (const [index, pattern] of patterns.entries()) {
    const other = patterns.slice(0, index).find((earlier) => overlapOf(earlier, pattern) !== undefined);
    if (other === undefined) continue;
    const fix = [other, pattern].includes('*') ? 'use "application" for all other numbers' : 'narrow one of them';
    source.blame(
      ['routes', pattern],
      `the routes "${other}" and "${pattern}" both match "${overlapOf(other, pattern)}"; ${fix}`,
    );
  }
}
