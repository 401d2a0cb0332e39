// Where a VoiceXML document leads: targets that are not there, and forms that nothing leads to.
import type { Element } from '../document/element.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import { suggestion } from '../document/spelling.js';
import { FORM_ITEMS, type VxmlDocument } from '../vxml/document.js';
import { findForm } from '../vxml/navigation.js';
import type { References } from './references.js';
import { knownValue } from './scripts.js';
import { isDynamic, type Survey, staysWithin, type Transition, transitionsOf } from './survey.js';

export async function checkTransitions(document: VxmlDocument, survey: Survey, references: References): Promise<void> {
  const root = await loadRoot(document, references);
  const transitions = transitionsOf(document);
  for (const transition of transitions) {
    // A root's catches run within its leaves, whose forms and items they may name.
    const runsInLeaves = transition.inCatch && survey.isRoot(document);
    if (!runsInLeaves) checkItem(transition, document, references);
    if (!(runsInLeaves && transition.target?.startsWith('#'))) await checkTarget(transition, document, references);
  }
  const inherited = root ? transitionsOf(root).filter(({ inCatch }) => inCatch) : [];
  for (const form of unreachable(document, [...transitions, ...inherited], survey)) {
    const { id } = form.attributes;
    references.findings.warn(
      form,
      id ? `nothing that was checked leads to "${id}"` : 'nothing can lead to this dialog, as it has no id',
    );
  }
}

async function loadRoot(document: VxmlDocument, references: References): Promise<VxmlDocument | undefined> {
  const { application } = document.root.attributes;
  if (!application || !document.application) return undefined;
  const root = await references.follow(document.root, application, (request) =>
    references.sources.voiceXml.load(request),
  );
  if (!root || root.url.href === document.url.href) return undefined;
  if (root.application)
    references.findings.error(document.root, `the application root "${application}" cannot have a root of its own`);
  return root;
}

function checkItem({ element, form }: Transition, document: VxmlDocument, { findings }: References): void {
  const name = knownValue(element, 'nextitem', 'expritem');
  const items = (form ? [form] : document.forms).flatMap((one) => one.children(...FORM_ITEMS));
  const names = items.flatMap(({ attributes }) => attributes.name ?? []);
  if (name !== undefined && !names.includes(name))
    findings.error(
      element,
      `${form ? 'this form has no' : 'no form has an'} item named "${name}"${suggestion(name, names)}`,
    );
}

async function checkTarget(
  { element, target }: Transition,
  document: VxmlDocument,
  references: References,
): Promise<void> {
  if (target === undefined) return;
  const { findings, sources } = references;
  const { namelist, method } = element.attributes;
  const submits = element.name === 'submit' || namelist !== undefined || method === 'post';
  const load = async (request: FetchRequest) => formAt(await sources.voiceXml.load(request), request.url.hash, element);
  const form = target.startsWith('#')
    ? findings.attempt(() => formAt(document, target, element))
    : await references.follow(element, target, load, { submits });
  if (!form) return;
  const variables = form.children('var').flatMap(({ attributes }) => attributes.name ?? []);
  for (const param of element.children('param')) {
    const { name } = param.attributes;
    if (name !== undefined && !variables.includes(name))
      findings.error(param, `the subdialog has no <var> for the parameter "${name}"${suggestion(name, variables)}`);
  }
}

function formAt(document: VxmlDocument, fragment: string, { position }: Element): Element | undefined {
  const form = fragment ? findForm(document, fragment) : document.forms[0];
  if (form || !fragment) return form;
  const ids = document.forms.flatMap(({ attributes }) => attributes.id ?? []);
  const owner = document.url.href === position.url.href ? 'this document' : document.url.pathname.replace(/.*\//, '');
  const id = fragment.slice(1);
  throw new DocumentError(position, `${owner} has no form or menu with the id "${id}"${suggestion(id, ids)}`);
}

function unreachable(document: VxmlDocument, transitions: readonly Transition[], survey: Survey): Element[] {
  const { forms } = document;
  const leaving = new Map<Element | undefined, Transition[]>([undefined, ...forms].map((form) => [form, []]));
  for (const transition of transitions) leaving.get(transition.form)?.push(transition);
  const entries = [forms[0], ...forms.filter(listensEverywhere), ...survey.formsEntered(document)];
  // Without a form, a transition is the document's own, and can happen anywhere.
  const reached = new Set([undefined, ...entries]);
  for (const form of reached) {
    for (const transition of leaving.get(form) ?? []) {
      if (isDynamic(transition)) return forms.filter((one) => !reached.has(one) && one.attributes.id === undefined);
      const { target = '' } = transition;
      const [fragment] = /#.*/.exec(target) ?? [];
      if (fragment && staysWithin(target, document)) reached.add(findForm(document, fragment));
    }
  }
  return forms.filter((form) => !reached.has(form));
}

function listensEverywhere(form: Element): boolean {
  return [form, ...form.children('grammar')].some(({ attributes }) => attributes.scope === 'document');
}
