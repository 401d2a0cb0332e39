// Checks documents, grammars, scripts and audio without running any of them.
import { inspect as inspectCcxml } from '../ccxml/document.js';
import { Findings } from '../document/findings.js';
import { DocumentError } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import { inspect as inspectVoiceXml } from '../vxml/document.js';
import { checkCcxml } from './ccxml.js';
import { AUDIO, GRAMMAR } from './files.js';
import { References } from './references.js';
import { checkScriptFile } from './scripts.js';
import { NotFetched, type Sources } from './sources.js';
import { Survey } from './survey.js';
import { checkTransitions } from './transitions.js';
import { checkVoiceXml } from './voicexml.js';

const SCRIPT = /\.(js|es)$/i;

/** Checks files as one application, and gives the findings of each in turn. */
export async function* checkAll(urls: readonly URL[], sources: Sources): AsyncGenerator<Findings> {
  const survey = new Survey();
  for (const url of urls) await addTo(survey, url, sources);
  for (const url of urls) {
    const findings = new Findings();
    await check(url, survey, sources, findings).catch((error) => {
      if (error instanceof DocumentError) findings.error(error, error.problem);
      else if (!(error instanceof NotFetched)) throw error;
    });
    yield findings;
  }
}

async function addTo(survey: Survey, url: URL, sources: Sources): Promise<void> {
  survey.addEntry(url);
  if ([AUDIO, GRAMMAR, SCRIPT].some((kind) => kind.test(url.pathname))) return;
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
  if (AUDIO.test(url.pathname)) return sources.audio.load({ url });
  const resource = await sources.fetch({ url });
  if (SCRIPT.test(url.pathname)) return checkScriptFile(resource, findings);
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
    root.fail(`this is not CCXML, VoiceXML or a grammar: its root is <${root.name}>`);
  }
}

function isAbnf({ bytes }: Resource): boolean {
  return bytes.toString('latin1', 0, 32).replaceAll('\0', '').includes('#ABNF');
}
