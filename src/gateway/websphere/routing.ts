// A node's NumToApp and NodeDefAppName as our routes.
import { exactNumber, overlapOf } from '../../sip/trunk/number-pattern.js';
import { type Application, applicationOf, type NodeSpeech } from './applications.js';
import type { Catalog } from './catalog.js';
import type { Entry } from './entry.js';
import { halvesOf, type Setting } from './lines.js';
import { brief, type Report } from './report.js';

// The configuration's own limits.
const MAX_PATTERNS = 1000;
const MAX_LENGTH = 64;

export interface Route {
  readonly number: string;
  readonly name: string;
  /** Nothing if it cannot run here. */
  readonly application?: Application;
}

export interface Routing {
  readonly routes: readonly Route[];
  readonly application?: Application;
  readonly fallback?: Application;
}

interface Mapping {
  readonly name: string;
  readonly setting: Setting;
}

export function routingOf(node: Entry, catalog: Catalog, speech: NodeSpeech, report: Report): Routing {
  const converted = new Map<Entry, Application | undefined>();
  const resolve = ({ name, setting }: Mapping): Application | undefined => {
    const entry = catalog.find(name, 'CCXService', 'AppName');
    if (entry && !converted.has(entry)) converted.set(entry, applicationOf(entry, speech, report));
    const application = entry && converted.get(entry);
    if (!application) {
      const cause = entry
        ? `${entry.title} on line ${entry.head.line} is left out`
        : catalog.missing(name, 'AppName', 'CCXService');
      const effect =
        setting.key === 'NumToApp' ? 'its calls are routed as if this line were not there' : 'not imported';
      report.note(setting, `${setting.key}=${brief(setting.value)}: ${effect}, since ${cause}`);
    }
    return application;
  };
  const routes = [...mappingsOf(node, report)].map(([number, mapping]) => ({
    number,
    name: mapping.name,
    application: resolve(mapping),
  }));
  const setting = node.one('NodeDefAppName');
  const fallback = setting && resolve({ name: setting.value, setting });
  for (const started of node.all('CCXAppService')) {
    const known = catalog.find(started.value, 'CCXService');
    const text = known
      ? 'a session starts with its first call, not with the gateway'
      : catalog.missing(started.value, 'CCXService');
    report.note(started, `CCXAppService: ${text}`);
  }
  return {
    routes: routes.filter(({ number }) => number !== '*'),
    application: routes.find(({ number }) => number === '*')?.application ?? fallback,
    fallback,
  };
}

/** Refuses what WebSphere Voice Response did, since there is no telling where such a call was meant to go. */
function mappingsOf(node: Entry, report: Report): Map<string, Mapping> {
  const mappings = new Map<string, Mapping>();
  const patterns: [pattern: string, line: number][] = [];
  for (const setting of node.all('NumToApp')) {
    const [number, name] = readMapping(setting, report);
    const earlier = mappings.get(number);
    if (earlier) {
      const repeated = `line ${earlier.setting.line} maps ${number} already`;
      if (earlier.name.toLowerCase() !== name.toLowerCase()) report.fail(setting, `${repeated}; remove one of them`);
      report.note(setting, `NumToApp: ${repeated}`);
      continue;
    }
    mappings.set(number, { name, setting });
    if (number === '*' || exactNumber(number) !== undefined) continue;
    if (patterns.length === MAX_PATTERNS)
      report.fail(setting, `a node may have ${MAX_PATTERNS} numbers with wildcards`);
    for (const [other, line] of patterns) {
      const both = overlapOf(other, number);
      if (both !== undefined)
        report.fail(setting, `${number} overlaps ${other} on line ${line}: both match ${both}; narrow one of them`);
    }
    patterns.push([number, setting.line]);
  }
  return mappings;
}

function readMapping(setting: Setting, report: Report): [number: string, name: string] {
  const [written, name] = halvesOf(setting.value);
  const number = written.replaceAll(' ', '').replace(/\*+/g, '*');
  if (!number || !name) report.fail(setting, 'NumToApp must be a number, a comma and an application, as in 1000,menu');
  if (number.length > MAX_LENGTH || !/^[a-z\d+*?#(][\w+*?#().-]*$/i.test(number))
    report.fail(setting, `NumToApp must start with a number of up to ${MAX_LENGTH} digits, letters and wildcards`);
  return [number, name];
}
