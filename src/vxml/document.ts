import { type AttributeRule, checkAttributes } from '../document/attribute-rules.js';
import { Element } from '../document/element.js';
import { urlProblem } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';

const TARGETS = ['next', 'expr', 'event', 'eventexpr'];
const RULES: Record<string, AttributeRule> = {
  assign: { required: ['name', 'expr'] },
  audio: { exactlyOne: ['src', 'expr'] },
  choice: { exactlyOne: TARGETS },
  elseif: { required: ['cond'] },
  exit: { atMostOne: ['expr', 'namelist'] },
  goto: { exactlyOne: ['next', 'expr', 'nextitem', 'expritem'] },
  if: { required: ['cond'] },
  link: { exactlyOne: TARGETS },
  mark: { exactlyOne: ['name', 'nameexpr'] },
  property: { required: ['name', 'value'] },
  script: { atMostOne: ['src', 'srcexpr'] },
  submit: { exactlyOne: ['next', 'expr'] },
  throw: { exactlyOne: ['event', 'eventexpr'] },
  transfer: { exactlyOne: ['dest', 'destexpr'], atMostOne: ['bridge', 'type'] },
  value: { required: ['expr'] },
  var: { required: ['name'] },
};

export const INPUT_ITEMS = ['field', 'object', 'record', 'subdialog', 'transfer'];
export const FORM_ITEMS = [...INPUT_ITEMS, 'block', 'initial'];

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
}

/** Throws a `DocumentError`. */
export function compile(resource: Resource): VxmlDocument {
  const root = parseXml(resource);
  if (root.name !== 'vxml') root.fail(`this is not VoiceXML: its root is <${root.name}>`);
  checkAttributes(root, RULES);
  const forms = root.children('form', 'menu').map((dialog) => (dialog.name === 'menu' ? menuAsForm(dialog) : dialog));
  checkUnique(forms, 'id');
  for (const form of forms) checkUnique(form.children(...FORM_ITEMS), 'name');
  const { application, 'xml:base': declared } = root.attributes;
  const base = declared ? resolveUrl(root, declared, resource.url) : resource.url;
  return {
    url: resource.url,
    base,
    root,
    forms,
    application: application ? resolveUrl(root, application, base) : undefined,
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
    if (numbered && dtmf !== undefined && !/^[0*#]$/.test(dtmf))
      item.fail('in a menu with dtmf="true", a choice may only name 0, * or #');
    const key = dtmf ?? (numbered && ++number <= 9 ? String(number) : undefined);
    return new Element(item.name, { ...item.attributes, dtmf: key, accept }, item.content, item.position);
  });
  return new Element('form', menu.attributes, [new Element('field', {}, content, menu.position)], menu.position);
}

function checkUnique(elements: readonly Element[], attribute: string): void {
  const seen = new Set<string>();
  for (const element of elements) {
    const value = element.attributes[attribute];
    if (value === undefined) continue;
    if (seen.has(value)) element.fail(`the ${attribute} "${value}" is used twice`);
    seen.add(value);
  }
}
