// Lists every entry and setting that the import did not use, with what to do in its place.
import { suggestion } from '../../document/spelling.js';
import { applicationProblem } from './applications.js';
import type { Entry } from './entry.js';
import { belongsTo, isKind, KEYWORDS, type Keyword, type Kind, keywordOf } from './keywords.js';
import type { Setting } from './lines.js';
import { brief, type Report } from './report.js';

/** Each one compares a word with all keywords. */
const MAX_SUGGESTIONS = 100;

const NO_INSTANCES = 'it is not needed, since each call starts its application; to bound calls, set "limits"';
const NO_CTI =
  'there is no Genesys or CallPath CTI; transfers go by SIP, and call data in User-to-User or other headers';
const UNUSED_SERVICE = 'no definition on this node uses it; to use it, name its server under "speech"';

const FOR_ENTRIES: Record<Exclude<Kind, 'AppName' | 'CCXService'>, string> = {
  GroupName: NO_INSTANCES,
  HostName: 'run one gateway on each machine, with its address in sip.address',
  NodeName: 'an application node is not needed, since the gateway runs the applications itself',
  RecoService: UNUSED_SERVICE,
  TTSService: UNUSED_SERVICE,
  TelURLLocale: 'this node does not use it; to use it, put its contexts under "dialling"',
  TelephonyService: NO_CTI,
};

const FOR_SETTINGS: Partial<Record<Keyword, string>> = {
  AAIKeys: 'send call data in User-to-User, which applications read as connection.aai',
  AAIKVPSeparator: 'connection.aai is passed on as it comes; split it in the application',
  AIXPortNumber: 'calls arrive by SIP, on sip.port',
  CacheLimit: 'all calls share one cache, whose size is fixed',
  CalledNumberType: 'the called number is the user part of the SIP Request-URI',
  CCXHTTPServerPort: 'CCXHTTPServer is off; to choose our port, set http.port',
  DefAppService: 'it is not needed, since a session runs on the gateway that takes the call',
  Group: NO_INSTANCES,
  InitTechnologyString: 'MRCP needs none; a server\'s "vendorParameters" may take its place',
  JavaCommand: 'there is no Java; start the gateway with "tipring serve"',
  NodeClassPath: 'there is no Java; move its logic to a web service, and call that by <data> or <submit>',
  NodeTelephonyService: NO_CTI,
  RetrieveCommand: 'it is not needed, since transfers go by SIP',
  RMIPortNumber: 'there is no RMI; a gateway is managed through http.port',
};

/** Of a setting only the keyword is repeated, since its value may be a password. */
export function listLeftovers(entries: readonly Entry[], report: Report): void {
  let suggestions = 0;
  const suggest = (key: string): string => (++suggestions > MAX_SUGGESTIONS ? '' : suggestion(key, KEYWORDS));
  for (const entry of entries) {
    if (!entry.imported) report.note(entry.head, `${entry.title}${contentsOf(entry)}: ${adviceOn(entry)}`);
    if (!isKind(entry.kind)) continue;
    for (const setting of entry.unread) {
      // An entry that is left out has named its settings, so only those with advice of their own are repeated.
      const isCovered = !entry.imported && !(setting.key in FOR_SETTINGS);
      if (!isCovered || !belongsTo(entry.kind, setting.key))
        report.note(setting, `${setting.key}: ${adviceOnSetting(setting, entry, suggest)}`);
    }
  }
}

function contentsOf({ settings, head }: Entry): string {
  const keys = [...new Set(settings.map(({ key }) => brief(key)))];
  const last = settings.at(-1)?.line ?? head.line;
  return keys.length === 0 ? '' : ` (${keys.join(', ')}${last > head.line ? `; to line ${last}` : ''})`;
}

function adviceOn(entry: Entry): string {
  const { kind } = entry;
  if (!isKind(kind)) return 'this kind of entry is not known';
  if (!entry.enabled) return 'it is not enabled';
  return entry.problem ?? (kind === 'AppName' || kind === 'CCXService' ? applicationProblem(entry) : FOR_ENTRIES[kind]);
}

function adviceOnSetting({ key, value }: Setting, entry: Entry, suggest: (key: string) => string): string {
  const keyword = keywordOf(key);
  if (!keyword) return `this keyword is not known${suggest(key)}`;
  if (!belongsTo(entry.kind, key)) return `it has no meaning in ${entry.title}; is a line above it missing?`;
  return value === '' ? 'it is empty' : (FOR_SETTINGS[keyword] ?? 'it has no counterpart, and is not needed');
}
