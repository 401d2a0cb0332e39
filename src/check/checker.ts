// Checks documents, grammars, scripts and audio without running any of them.
import { FLOW, HTML, STREAM, typeByName } from '../call/dialog-types.js';
import { inspect as inspectCcxml } from '../ccxml/document.js';
import { Findings } from '../document/findings.js';
import { DocumentError } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { isWebPage } from '../document/web-page.js';
import { parseXml } from '../document/xml.js';
import { inspect as inspectVoiceXml } from '../vxml/document.js';
import { checkCcxml } from './ccxml.js';
import { AUDIO, GRAMMAR } from './files.js';
import { checkFlow } from './flows.js';
import { checkPage } from './html.js';
import { References } from './references.js';
import { checkScriptFile } from './scripts.js';
import { NotFetched, type Sources } from './sources.js';
import { Survey } from './survey.js';
import { checkTransitions } from './transitions.js';
import { checkVoiceXml } from './voicexml.js';

const SCRIPT = /\.(js|es)$/i;

/** Checks files as one application, and gives the findings of each in turn. A `.js` file among `applications` is a flow. */
export async function* checkAll(
  urls: readonly URL[],
  sources: Sources,
  applications: ReadonlySet<string>,
): AsyncGenerator<Findings> {
  const survey = new Survey();
  for (const url of urls) await addTo(survey, url, sources);
  for (const url of urls) {
    const findings = new Findings();
    const isFlow = typeByName(url) === FLOW && (applications.has(url.href) || !SCRIPT.test(url.pathname));
    await (isFlow ? checkFlow(url, sources) : check(url, survey, sources, findings)).catch((error) => {
      if (error instanceof DocumentError) findings.error(error, error.problem);
      else if (!(error instanceof NotFetched)) throw error;
    });
    yield findings;
  }
}

async function addTo(survey: Survey, url: URL, sources: Sources): Promise<void> {
  survey.addEntry(url);
  if (typeByName(url) || [AUDIO, GRAMMAR, SCRIPT].some((kind) => kind.test(url.pathname))) return;
  try {
    const root = parseXml(await sources.fetch({ url }));
    if (root.name === 'vxml') survey.addVoiceXml(inspectVoiceXml(root, new Findings()));
    if (root.name === 'ccxml') survey.addCcxml(inspectCcxml(root, new Findings()));
  } catch (error) {
    // The check itself reports it.
    if (!(error instanceof DocumentError || error instanceof NotFetched)) throw error;
  }
}

async function check(url: URL, survey: Survey, sources: Sources, findings: Findings): Promise<void> {
  // Only a call could show whether an agent is there.
  if (typeByName(url) === STREAM) return;
  if (AUDIO.test(url.pathname)) return sources.audio.load({ url });
  const resource = await sources.fetch({ url });
  if (SCRIPT.test(url.pathname)) return checkScriptFile(resource, findings);
  const isXml = /\.(vxml|ccxml)$/i.test(url.pathname) || GRAMMAR.test(url.pathname);
  if (typeByName(url) === HTML || (!isXml && isWebPage(resource))) return checkPage(resource, sources, findings);
  const root = GRAMMAR.test(url.pathname) || isAbnf(resource) ? undefined : parseXml(resource, findings);
  if (!root || root.name === 'grammar') {
    for (const warning of await sources.grammars.check(url)) findings.warn(warning, warning.problem);
  } else if (root.name === 'ccxml') {
    const document = inspectCcxml(root, findings);
    await checkCcxml(document, new References(document, sources, findings));
  } else if (root.name === 'vxml') {
    const document = inspectVoiceXml(root, findings);
    const references = new References(document, sources, findings);
    await checkVoiceXml(document, references);
    await checkTransitions(document, survey, references);
  } else {
    root.fail(`this is not CCXML, VoiceXML, HTML or a grammar: its root is <${root.name}>`);
  }
}

function isAbnf({ bytes }: Resource): boolean {
  return bytes.toString('latin1', 0, 32).replaceAll('\0', '').includes('#ABNF');
}
