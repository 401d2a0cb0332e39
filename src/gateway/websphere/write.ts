// The configuration as YAML for people to read and edit.
import { stringify } from 'yaml';
import { printable } from '../../runtime/log.js';
import type { Configuration } from '../config/schema.js';
import type { Application } from './applications.js';
import { brief } from './report.js';
import type { Route, Routing } from './routing.js';
import type { Pools, SpeechSection } from './speech.js';

const TRUNK = `# Calls are taken from this machine only. To connect a PBX or a carrier, put this
# machine's address here, and the trunk's below.
sip:
  address: 127.0.0.1
# trunks:
#   pbx:
#     targets: 192.0.2.20`;

export interface Plan extends Routing {
  /** What it was made from. */
  readonly origin: string;
  readonly speech?: SpeechSection;
  readonly dialling?: Configuration['dialling'];
  readonly httpPort?: number;
  readonly notes: readonly string[];
}

/** A few lines at a time, so that the caller can stop at a limit. */
export function* writeYaml(plan: Plan): Generator<string> {
  const { routes, application, fallback, dialling, httpPort, notes } = plan;
  yield comment(`Imported from WebSphere Voice Response: ${plan.origin}`);
  if (routes.length > 0) yield routes.some((route) => route.application) ? '\nroutes:' : '\n# routes:';
  for (const route of routes) yield routeLines(route).replace(/^/gm, '  ');
  if (application) yield `\n# For all other numbers.\n${applicationLines('application', application)}`;
  if (fallback) yield `\n# For a call whose application cannot be loaded.\n${applicationLines('fallback', fallback)}`;
  const speech = speechValue(plan.speech);
  if (speech) yield `\n${pair('speech', speech)}`;
  if (dialling) yield `\n# How tel: URIs are read.\n${pair('dialling', dialling)}`;
  if (httpPort) yield `\n${pair('http', { port: httpPort })}`;
  yield `\n${TRUNK}`;
  if (notes.length > 0) yield '\n# Left out, or to be checked:';
  yield* notes.map(comment);
}

function routeLines({ number, name, application }: Route): string {
  if (application) return applicationLines(number, application);
  return comment(`${pair(number, `${brief(name)}.vxml`)} # not imported; see below`);
}

function applicationLines(key: string, { name, uri, shared, speech }: Application): string {
  const more = { session: shared ? 'shared' : undefined, speech: speechValue(speech) };
  const [first, ...rest] = pair(key, more.session || more.speech ? { uri, ...more } : uri).split('\n');
  return [`${first} ${comment(brief(name))}`, ...rest].join('\n');
}

function speechValue({ locale, tts, asr, hold }: SpeechSection = {}): object | undefined {
  return locale || tts || asr ? { locale, tts: tts && poolsValue(tts), asr: asr && poolsValue(asr), hold } : undefined;
}

/** In the shortest form that the loader takes. */
function poolsValue(pools: Pools): unknown {
  const table = new Map(
    [...pools].map(([locale, servers]) => [
      locale,
      servers.length === 1 ? servers[0]?.uri : servers.map(({ uri }) => uri),
    ]),
  );
  if (table.size === 1 && table.has('*')) return table.get('*');
  // The loader would take a table with the language "uri" for a server. It reads locales in any letter case.
  return new Map([...table].map(([locale, servers]) => [locale === 'uri' ? 'URI' : locale, servers]));
}

function pair(key: string, value: unknown): string {
  const options = { lineWidth: 0, aliasDuplicateObjects: false, compat: 'yaml-1.1' } as const;
  return stringify({ [key]: value }, (_, part) => (typeof part === 'string' ? literal(part) : part), options).trimEnd();
}

/** So that the loader does not look in the environment. */
function literal(text: string): string {
  return text.replace(/\$\{\w+\}/g, (variable) => `$${variable}`);
}

function comment(text: string): string {
  return `# ${printable(text)}`;
}
