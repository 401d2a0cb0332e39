// What is wrong with a CCXML document that only shows when it runs.
import { defaultTypeOf, FLOW, HTML, VOICEXML } from '../call/dialog-types.js';
import { dialogTypeOf } from '../ccxml/dialogs.js';
import type { CcxmlDocument } from '../ccxml/document.js';
import { SCRIPT } from '../ccxml/fetches.js';
import { definitionOf, EXECUTABLE } from '../ccxml/vocabulary.js';
import { isDeclaration } from '../document/attribute-rules.js';
import type { Element } from '../document/element.js';
import type { FetchRequest } from '../document/resource.js';
import { openDocument } from '../vxml/navigation.js';
import { checkFlow } from './flows.js';
import type { References } from './references.js';
import { checkExpressions, checkScript, checkScriptFile, stringIn } from './scripts.js';
import { checkValue, time } from './values.js';

/** They hold names, and not expressions. */
const LISTS = ['namelist', 'parameters'];
/** For elements where not every attribute holds an expression. */
const EXPRESSIONS: Record<string, string[]> = {
  assign: ['expr'],
  script: ['fetchid'],
  transition: ['cond'],
  var: ['expr'],
};

export async function checkCcxml(document: CcxmlDocument, references: References): Promise<void> {
  const { findings, sources } = references;
  for (const element of document.root.descendants()) {
    if (!definitionOf(element.name)) continue;
    checkExpressions(element, expressionsOf(element), findings);
    if (element.name === 'script') checkScript(element.text, element.contentPosition, findings);
    for (const name of element.name === 'script' ? [] : ['delay', 'timeout']) {
      const value = stringIn(element.attributes[name]);
      if (value !== undefined) checkValue(element, name, value, time, findings);
    }
    await checkTarget(element, references);
  }
  for (const [element, { charset }] of document.externalScripts) {
    const src = element.required('src');
    await references.follow(element, stringIn(src) ?? src, async (request) =>
      checkScriptFile(await sources.fetch({ ...request, charset }), findings),
    );
  }
}

function expressionsOf({ name, attributes }: Element): string[] {
  const written = name in EXECUTABLE ? Object.keys(attributes) : [];
  return EXPRESSIONS[name] ?? written.filter((one) => !LISTS.includes(one) && !isDeclaration(one));
}

/** Of a `<dialogstart>`, `<dialogprepare>`, `<fetch>` or `<createccxml>`. */
async function checkTarget(element: Element, references: References): Promise<void> {
  const { findings, sources } = references;
  const { src, next, type, mode, method, namelist } = element.attributes;
  const reference = element.name === 'script' ? undefined : stringIn(src ?? next);
  if (reference === undefined) return;
  const submits = namelist !== undefined || (method !== undefined && stringIn(method)?.toLowerCase() !== 'get');
  const follow = (load: (request: FetchRequest) => Promise<unknown>) =>
    references.follow(element, reference, load, { submits });

  if (src !== undefined) {
    const dialogType =
      type === undefined ? defaultTypeOf(reference, element.position.url) : dialogTypeOf(stringIn(type) ?? '');
    if (dialogType === VOICEXML) await follow((request) => openDocument(sources.voiceXml, request));
    else if (dialogType === HTML) await follow((request) => sources.pages.load(request));
    else if (dialogType === FLOW) await follow(({ url }) => checkFlow(url, sources));
    else if (dialogType.startsWith('audio/')) await references.audio(element, reference);
  } else if (SCRIPT.test(stringIn(type) ?? '')) {
    await follow(async (request) => checkScriptFile(await sources.fetch(request), findings));
  } else {
    const isCcxml = (type === undefined || /ccxml/.test(stringIn(type) ?? '')) && mode === undefined;
    await follow((request) => (isCcxml ? sources.ccxml.load(request) : sources.fetch(request)));
  }
}
