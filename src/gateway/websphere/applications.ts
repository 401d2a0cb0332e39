// AppName and CCXService entries as our applications.
import { describeUrl } from '../../document/position.js';
import { locationOf } from '../location.js';
import type { Entry } from './entry.js';
import { halvesOf, type Setting } from './lines.js';
import { defaultLocale } from './locale.js';
import { brief, type Report } from './report.js';
import { holdOf, type Services, type SpeechSection } from './speech.js';

const VOICEXML_CLASS = /(^|\.)DTVoicelet2?(\.class)?$/i;
const PARAMETER_ADVICE = new Map([
  ['max_waiters', 'no instances wait for calls; to bound calls, set "limits"'],
  ['dtmfonly', 'engines are taken only as needed; to keep a document to keys, set its inputmodes property to dtmf'],
  ['dynamicuri', 'it is not needed, since <dialogstart> runs any document'],
]);

export interface Application {
  /** Its entry's. */
  readonly name: string;
  readonly uri: string;
  readonly shared?: boolean;
  readonly speech?: SpeechSection;
}

export interface NodeSpeech {
  readonly tts: Services;
  readonly asr: Services;
  readonly section: SpeechSection;
}

/** Nothing if it cannot run here. */
export function applicationOf(entry: Entry, speech: NodeSpeech, report: Report): Application | undefined {
  const document = entry.enabled && !entry.problem ? documentOf(entry) : undefined;
  if (!document) return undefined;
  entry.imported = true;
  const { uri, setting } = document;
  if (!/^https?:/i.test(uri)) report.note(setting, `${entry.title}: its file must be on the gateway's machine`);
  if (entry.kind === 'AppName') {
    noteParameters(entry, setting, report);
    const appClass = entry.one('AppClass');
    if (appClass && /DTVoicelet(\.class)?$/i.test(appClass.value))
      report.note(appClass, 'AppClass: this is VoiceXML 1.0; "tipring check" says what its documents need');
    return { name: entry.name, uri, speech: speechOf(entry, speech, report) };
  }
  const shared = !entry.flag('SingleCall');
  const isDialog = /\.vxml$/i.test(uri);
  if (shared && isDialog) report.note(setting, 'InitialURI: it is VoiceXML, so each call gets a session of its own');
  return { name: entry.name, uri, shared: shared && !isDialog };
}

/** Why an application that was not imported was not. */
export function applicationProblem(entry: Entry): string {
  const document = documentOf(entry);
  const url = document && locationOf(document.uri, new URL('file:///'));
  if (!url) return entry.problem ?? '';
  const other = entry.kind === 'CCXService' ? ', or start it by a POST to /ccxml/createsession' : '';
  return `no number of this node leads to it; add a route to ${describeUrl(url)}${other}`;
}

/** Where there is none, the entry is left with the reason. */
function documentOf(entry: Entry): { uri: string; setting: Setting } | undefined {
  const appClass = entry.one('AppClass')?.value;
  const setting = entry.kind === 'AppName' ? parameterOf(entry, 'uri') : entry.one('InitialURI');
  const uri = setting && portable(setting.value);
  if (appClass && !VOICEXML_CLASS.test(appClass))
    entry.problem = `the Java class ${brief(appClass)} cannot run here; rewrite it in VoiceXML, with its logic in a web service`;
  else if (!uri && parameterOf(entry, 'dynamicuri'))
    entry.problem = 'it is not needed, since <dialogstart> runs any document';
  else if (!uri) entry.problem = 'it names no document; add a route to one';
  else if (!locationOf(uri)) entry.problem = 'its URI is not a file, or an http: or https: URL; add a route to one';
  else return { uri, setting };
  return undefined;
}

/** Windows paths, bare or after `file:`, become URLs. */
function portable(uri: string): string {
  if (/^https?:/i.test(uri)) return uri;
  const slashed = uri.replaceAll('\\', '/');
  if (/^[a-z]:\//i.test(slashed)) return `file:///${slashed.replace(/[%#?]/g, encodeURIComponent)}`;
  return slashed.replace(/^file:\/*(?=[a-z]:)/i, 'file:///');
}

/** Each with its name in place of its key. The manual parts name and value by a comma, and once by an equals sign. */
function parametersOf(entry: Entry): Setting[] {
  return entry.all('Parameter').map((setting) => {
    const [key, value] = halvesOf(setting.value, /[,=]/);
    return { ...setting, key, value };
  });
}

function parameterOf(entry: Entry, name: string): Setting | undefined {
  return parametersOf(entry).findLast(({ key }) => key.toLowerCase() === name);
}

/** A value may be a secret, so none is repeated. */
function noteParameters(entry: Entry, uri: Setting, report: Report): void {
  for (const parameter of parametersOf(entry)) {
    const name = parameter.key.toLowerCase();
    const note = (text: string): void => report.note(parameter, `Parameter=${brief(parameter.key)}: ${text}`);
    if (name !== 'uri')
      note(PARAMETER_ADVICE.get(name) ?? "put it in the URI's query, or in a <var> of the root document");
    else if (parameter.value !== uri.value) note(`the one on line ${uri.line} replaces it`);
  }
}

function speechOf(entry: Entry, { tts, asr, section }: NodeSpeech, report: Report): SpeechSection {
  const own = { locale: defaultLocale(entry.one('Locale'), report), tts: tts.poolsOf(entry), asr: asr.poolsOf(entry) };
  if (!own.tts && !own.asr) return own;
  const hold = holdOf([own.tts ?? section.tts, own.asr ?? section.asr], report);
  return { ...own, hold: hold === (section.hold ?? 'call') ? undefined : hold };
}
