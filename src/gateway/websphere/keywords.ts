// The keywords of default.cff.

const PLUG_IN = ['PlugInClass', 'InitSessionString', 'InitTechnologyString'] as const;

/** By the keyword that starts an entry, those that it may hold besides `Enabled`. */
const KINDS = {
  AppName: ['AppClass', 'Locale', 'Parameter', 'RecoDefinition', 'TTSDefinition'],
  CCXService: ['InitialURI', 'DefAppService', 'CacheLimit', 'SingleCall'],
  GroupName: ['Application'],
  HostName: ['IPName', 'Node', 'AIXPortNumber', 'RMIPortNumber'],
  NodeName: [
    'VRNode',
    'NumToApp',
    'NodeDefAppName',
    'NodeDefLocale',
    'TelURLLocale',
    'Group',
    'CCXAppService',
    'CCXHTTPServer',
    'CCXHTTPServerPort',
    'RecoService',
    'RecoDefinition',
    'TTSService',
    'TTSDefinition',
    'NodeDefHost',
    'NodeDefVRNode',
    'NodeClassPath',
    'JavaCommand',
    'NodeTelephonyService',
    'RetrieveCommand',
  ],
  RecoService: [...PLUG_IN, 'RecoType'],
  TTSService: [...PLUG_IN, 'TTSType'],
  TelURLLocale: ['GlobalContext', 'LocalContext', 'InternationalAccess'],
  TelephonyService: [
    'ServerName',
    'UserName',
    'Password',
    'ClientName',
    'CallIDRange',
    'AAIKeys',
    'AAIKVPSeparator',
    'CalledNumberType',
    'InitialAddresses',
  ],
} as const;

export type Kind = keyof typeof KINDS;
export type Keyword = Kind | (typeof KINDS)[Kind][number] | 'Enabled';

/** Those of earlier releases, and one that the manual uses in its text. */
const OTHER_NAMES: Record<string, Keyword> = {
  TSNode: 'VRNode',
  NodeDefTS: 'NodeDefVRNode',
  CallPathService: 'TelephonyService',
  NodeCallPathService: 'NodeTelephonyService',
  CCXMLService: 'CCXService',
};

export const ALL_KINDS = Object.keys(KINDS) as Kind[];
export const KEYWORDS: Keyword[] = [...new Set([...ALL_KINDS, ...Object.values(KINDS).flat(), 'Enabled' as const])];

const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
const BY_SPELLING = new Map<string, Keyword>([
  ...KEYWORDS.map((keyword) => [plain(keyword), keyword] as const),
  ...Object.entries(OTHER_NAMES).map(([name, keyword]) => [plain(name), keyword] as const),
]);

export function keywordOf(written: string): Keyword | undefined {
  return BY_SPELLING.get(plain(written));
}

export function isKind(key: string): key is Kind {
  return Object.hasOwn(KINDS, key);
}

export function belongsTo(kind: string, key: string): boolean {
  return isKind(kind) && (key === 'Enabled' || KINDS[kind].some((one) => one === key));
}
