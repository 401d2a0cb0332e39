// WebSphere Voice Response's default.cff as our configuration. docs/websphere.md says what becomes what.
import { basename } from 'node:path';
import { Catalog } from './catalog.js';
import { diallingOf } from './dialling.js';
import type { Entry } from './entry.js';
import { listLeftovers } from './leftovers.js';
import { defaultLocale } from './locale.js';
import { chooseNode, httpPortOf } from './node.js';
import { parseEntries } from './parse.js';
import { brief, Report } from './report.js';
import { routingOf } from './routing.js';
import { ASR, holdOf, Services, type SpeechSection, TTS } from './speech.js';
import { type Plan, writeYaml } from './write.js';

/** The most that the configuration's loader reads. */
const MAX_RESULT = 4 * 1024 * 1024;

type NodePlan = Omit<Plan, 'origin' | 'notes'>;

export interface Conversion {
  readonly yaml: string;
  /** What has no counterpart or needs checking. Each is `file:line:column: text`. */
  readonly notes: readonly string[];
}

/** `path` is only for messages. Throws an `ImportError`. */
export function convertCff(path: string, bytes: Buffer, nodeName?: string): Conversion {
  const report = new Report(path);
  const entries = parseEntries(bytes, report);
  const catalog = new Catalog(entries);
  const node = chooseNode(catalog, nodeName, report);
  const plan: NodePlan = node ? planOf(node, catalog, report) : { routes: [] };
  if (!plan.application && !plan.routes.some((route) => route.application)) {
    const cause = node ? 'no number leads to a document' : 'the file has no voice response node that is enabled';
    report.note(node?.head ?? { line: 1, column: 1 }, `${cause}; add "routes" or an "application"`);
  }
  listLeftovers(entries, report);
  const { notes } = report;
  const origin = node ? `${basename(path)}, node ${brief(node.name)}` : basename(path);
  let [yaml, size] = ['', 0];
  for (const lines of writeYaml({ ...plan, origin, notes })) {
    yaml += `${lines}\n`;
    size += Buffer.byteLength(lines) + 1;
    if (size > MAX_RESULT) report.fail(undefined, 'its configuration would be larger than 4 MB');
  }
  return { yaml, notes };
}

function planOf(node: Entry, catalog: Catalog, report: Report): NodePlan {
  const [tts, asr] = [new Services(TTS, node, catalog, report), new Services(ASR, node, catalog, report)];
  const pools = { tts: tts.poolsOf(node), asr: asr.poolsOf(node) };
  const section: SpeechSection = {
    ...pools,
    locale: defaultLocale(node.one('NodeDefLocale'), report),
    hold: holdOf([pools.tts, pools.asr], report) === 'request' ? 'request' : undefined,
  };
  return {
    ...routingOf(node, catalog, { tts, asr, section }, report),
    speech: section,
    dialling: diallingOf(node, catalog, report),
    httpPort: httpPortOf(node, report),
  };
}
