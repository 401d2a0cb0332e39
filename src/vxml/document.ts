import { Element } from '../document/element.js';
import { Findings } from '../document/findings.js';
import { type DocumentError, urlProblem } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import { modernize } from './loading/modernize.js';
import { validate } from './loading/validate.js';

export { FORM_ITEMS, INPUT_ITEMS } from './loading/vocabulary.js';

/** A checked document, which all calls share. */
export interface VxmlDocument {
  readonly url: URL;
  /** What its relative URLs start from. */
  readonly base: URL;
  readonly root: Element;
  /** Its application root document. */
  readonly application?: URL;
  /** Its forms, with each menu rewritten as one. */
  readonly forms: readonly Element[];
  /** Its older and sloppy forms, which run. */
  readonly warnings: readonly DocumentError[];
}

/** Throws a `DocumentError`. */
export function compile(resource: Resource): VxmlDocument {
  const findings = new Findings();
  const document = inspect(parseXml(resource, findings), findings);
  findings.throwFirst();
  return document;
}

/** Notes every fault. The document can run only if none is an error. */
export function inspect(written: Element, findings: Findings): VxmlDocument {
  if (written.name !== 'vxml') written.fail(`this is not VoiceXML: its root is <${written.name}>`);
  const root = modernize(written, findings);
  validate(root, findings);
  const { url } = root.position;
  const resolve = (reference: string | undefined, from: URL): URL | undefined =>
    reference ? findings.attempt(() => resolveUrl(root, reference, from)) : undefined;
  const base = resolve(root.attributes['xml:base'], url) ?? url;
  return {
    url,
    base,
    root,
    forms: root.children('form', 'menu').map((dialog) => (dialog.name === 'menu' ? menuAsForm(dialog) : dialog)),
    application: resolve(root.attributes.application, base),
    warnings: findings.warnings,
  };
}

export function resolveUrl(element: Element, reference: string, base: URL): URL {
  return URL.canParse(reference, base)
    ? new URL(reference, base)
    : element.fail(`<${element.name}> has ${urlProblem(reference, base)}`);
}

/** A menu is a form with one nameless field, whose grammars are its choices (§2.2). */
function menuAsForm(menu: Element): Element {
  const numbered = menu.attributes.dtmf === 'true';
  let number = 0;
  const content = menu.content.map((item) => {
    if (!(item instanceof Element && item.name === 'choice')) return item;
    const { dtmf, accept = menu.attributes.accept } = item.attributes;
    const key = dtmf ?? (numbered && ++number <= 9 ? String(number) : undefined);
    return new Element(item.name, { ...item.attributes, dtmf: key, accept }, item.content, item.position);
  });
  return new Element('form', menu.attributes, [new Element('field', {}, content, menu.position)], menu.position);
}
