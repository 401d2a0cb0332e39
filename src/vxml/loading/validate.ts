// The faults that make a document `error.badfetch` as it loads.
import { checkAttributes } from '../../document/attribute-rules.js';
import type { Element } from '../../document/element.js';
import type { Findings } from '../../document/findings.js';
import { suggestion } from '../../document/spelling.js';
import { type Definition, definitionOf, FORM_ITEMS, holdsSpeech, INPUT_ITEMS, TEXT } from './vocabulary.js';

type Rule = (element: Element, findings: Findings, parent: Element) => void;

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
/** Only those that no edition of ECMAScript allows as a name. */
const RESERVED_WORDS = new Set(
  `break case catch class const continue debugger default delete do else enum export extends false finally for function
  if import in instanceof new null return super switch this throw true try typeof var void while with`.split(/\s+/),
);
/** The attribute with which an element declares a variable. */
const DECLARES = new Map([
  ...[...FORM_ITEMS, 'var', 'data'].map((name) => [name, 'name'] as const),
  ['foreach', 'item'],
]);

/** What the vocabulary cannot say. */
const RULES: Record<string, Rule> = {
  form(form, findings) {
    checkUnique(form.children(...FORM_ITEMS), 'name', findings);
    const inputs = new Set(form.children(...INPUT_ITEMS).flatMap(({ attributes }) => attributes.name ?? []));
    for (const filled of form.children('filled')) {
      for (const name of filled.list('namelist')?.filter((one) => !inputs.has(one)) ?? [])
        findings.error(filled, () => `this form has no input item named "${name}"${suggestion(name, [...inputs])}`);
    }
  },
  script: (script, findings) => checkSource(script, script.content.length > 0, findings),
  grammar(grammar, findings, parent) {
    checkSource(grammar, hasContent(grammar), findings);
    if (grammar.attributes.scope !== undefined && parent.name !== 'form')
      findings.error(grammar, `a <grammar> within <${parent.name}> cannot have "scope"`);
  },
  filled(filled, findings, parent) {
    if (parent.name === 'form') return;
    for (const name of ['mode', 'namelist'].filter((one) => filled.attributes[one] !== undefined))
      findings.error(filled, `a <filled> within <${parent.name}> cannot have "${name}"`);
  },
  if(conditional, findings) {
    const branches = conditional.children('else', 'elseif');
    const late = branches.find((_, index) => branches[index - 1]?.name === 'else');
    if (late) findings.error(late, `<${late.name}> cannot follow <else>`);
  },
  choice(choice, findings, menu) {
    const { dtmf } = choice.attributes;
    if (menu.attributes.dtmf === 'true' && dtmf !== undefined && !/^[0*#]$/.test(dtmf))
      findings.error(choice, 'in a menu with dtmf="true", a choice may only name 0, * or #');
  },
};

/** Takes a document in today's spelling. */
export function validate(root: Element, findings: Findings): void {
  checkUnique(root.children('form', 'menu'), 'id', findings);
  checkContent(root, root.name, findings);
}

/** `container` names the element whose rules apply, since a loop has none of its own. */
function checkContent(parent: Element, container: string, findings: Findings): void {
  const { holds = [], tolerates = [], opaque } = definitionOf(container) ?? {};
  if (opaque) return;
  if (!holds.includes(TEXT) && parent.text.trim()) findings.warn(parent, `the text within <${parent.name}> is ignored`);
  for (const child of parent.elements) {
    const { name } = child;
    const definition = definitionOf(name);
    if (!definition) continue;
    if (!holds.includes(name)) {
      if (tolerates.includes(name)) findings.warn(child, `<${name}> does not belong directly within <${container}>`);
      else findings.error(child, `<${name}> cannot stand within <${container}>`);
    }
    checkAttributes(child, definition, findings);
    checkValues(child, definition, findings);
    checkVariable(child, findings);
    RULES[name]?.(child, findings, parent);
    checkContent(child, name === 'foreach' ? loopContainer(container) : name, findings);
  }
}

/** The branches of an `<if>` do not reach into a loop within it. */
function loopContainer(container: string): string {
  return holdsSpeech(container) ? container : 'block';
}

function checkValues(element: Element, { values = {} }: Definition, findings: Findings): void {
  for (const [name, allowed] of Object.entries(values)) {
    const value = element.attributes[name];
    if (value !== undefined && !allowed.includes(value))
      findings.error(element, `${name}="${value}" is not one of: ${allowed.join(', ')}`);
  }
  const { count } = element.attributes;
  if (count !== undefined && !/^\s*\+?0*[1-9]\d*\s*$/.test(count))
    findings.error(element, `count="${count}" is not a whole number from 1 up`);
}

function checkVariable(element: Element, findings: Findings): void {
  const name = element.attributes[DECLARES.get(element.name) ?? ''];
  if (name === undefined) return;
  if (!IDENTIFIER.test(name) || RESERVED_WORDS.has(name))
    findings.error(element, `"${name}" cannot be the name of a variable`);
  else if (/^_|\$$/.test(name))
    findings.warn(element, `names that start with _ or end with $ are the platform's; rename "${name}"`);
}

function checkSource(element: Element, isInline: boolean, findings: Findings): void {
  const source = ['src', 'srcexpr'].find((name) => element.attributes[name] !== undefined);
  if (source && hasContent(element))
    findings.error(element, `<${element.name}> cannot have both "${source}" and content`);
  if (!source && !isInline) findings.error(element, `<${element.name}> needs "src", "srcexpr" or content`);
}

function hasContent({ elements, text }: Element): boolean {
  return elements.length > 0 || text.trim() !== '';
}

function checkUnique(elements: readonly Element[], attribute: string, findings: Findings): void {
  const seen = new Set<string>();
  for (const element of elements) {
    const value = element.attributes[attribute];
    if (value === undefined) continue;
    if (seen.has(value)) findings.error(element, `the ${attribute} "${value}" is used twice`);
    seen.add(value);
  }
}
