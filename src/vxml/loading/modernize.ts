// Rewrites older and sloppy markup as VoiceXML 2.1, and says how each form is spelt today.
import { type Content, Element } from '../../document/element.js';
import type { Findings } from '../../document/findings.js';
import { suggestion } from '../../document/spelling.js';
import { todaysAttributes } from './older-attributes.js';
import { todaysElements } from './older-elements.js';
import { definitionOf, holdsSpeech, holdsStatements, isSpeech, NAMESPACE, VOCABULARY } from './vocabulary.js';

/** The caller notices nothing of these, so a misplaced one need not stop the document. */
const HARMLESS = ['log', 'meta', 'metadata'];

export function modernize(root: Element, findings: Findings): Element {
  if (!Object.values(root.attributes).includes(NAMESPACE)) findings.warn(root, `add xmlns="${NAMESPACE}"`);
  if (!/^2\.[01]$/.test(root.attributes.version ?? '')) findings.warn(root, 'write version="2.1"');
  return rewrite(root, '', findings)[0] as Element;
}

/** What takes an element's place. `container` names the nearest element around it that is not a loop. */
function modernizeElement(written: Element, container: string, findings: Findings): Content[] {
  const lowerCase = written.name.toLowerCase();
  const element = lowerCase !== written.name && definitionOf(lowerCase) ? written.with({ name: lowerCase }) : written;
  const today = todaysElements(element) ?? [element];
  if (today[0] !== written) findings.warn(written, `write ${today.map(tagOf).join('')} in place of ${tagOf(written)}`);
  return today.flatMap((one) => rewrite(one, container, findings));
}

function rewrite(element: Element, container: string, findings: Findings): Content[] {
  const { name } = element;
  const definition = definitionOf(name);
  if (!definition) return unknown(element, container, findings);
  if (HARMLESS.includes(name) && !definitionOf(container)?.holds?.includes(name)) {
    findings.warn(element, `<${name}> cannot stand within <${container}>; it is ignored`);
    return [];
  }
  const attributes = todaysAttributes(element, definition, (problem) => findings.warn(element, problem));
  if (definition.opaque) return [element.with({ attributes })];

  if ((name === 'else' || name === 'elseif') && (element.elements.length > 0 || element.text.trim())) {
    findings.warn(element, `write <${name}/> as an empty element, with its branch after it`);
    return [element.with({ attributes, content: [] }), ...contentOf(element, container, findings)];
  }
  if (name === 'prompt' && holdsSpeech(container) && Object.keys(attributes).length === 0) {
    findings.warn(element, `leave out the <prompt> within <${container}>`);
    return contentOf(element, container, findings);
  }
  const content = contentOf(element, name === 'foreach' ? container : name, findings);
  const isLabel = name === 'choice' || name === 'option';
  return [element.with({ attributes, content: isLabel ? content.map((item) => plain(item, findings)) : content })];
}

function contentOf({ content }: Element, container: string, findings: Findings): Content[] {
  return content.flatMap((item) => (item instanceof Element ? modernizeElement(item, container, findings) : item));
}

/** A vendor's element, or a slip. */
function unknown(element: Element, container: string, findings: Findings): Content[] {
  const { name } = element;
  const warn = (outcome: string): void =>
    findings.warn(element, () => `<${name}> is not VoiceXML; ${outcome}${suggestion(name, Object.keys(VOCABULARY))}`);
  if (holdsSpeech(container)) {
    warn('only its content is spoken');
    return contentOf(element, container, findings);
  }
  if (holdsStatements(container)) {
    warn(`it raises error.unsupported.${name} if it runs`);
    return [element.with({ content: [] })];
  }
  warn('it is ignored');
  return [];
}

/** VoiceXML 1.0 allowed a choice to be marked up as a prompt is. */
function plain(item: Content, findings: Findings): Content {
  if (typeof item === 'string' || !isSpeech(item.name)) return item;
  // A value has no words until the document runs, so that stays a fault.
  if ([item, ...item.descendants()].some(({ name }) => name === 'value')) return item;
  findings.warn(item, `write plain text here; only the words within <${item.name}> are used`);
  return wordsOf(item);
}

function wordsOf(item: Content): string {
  return typeof item === 'string' ? item : item.content.map(wordsOf).join('');
}

function tagOf({ name, attributes }: Element): string {
  const written = Object.entries(attributes).map(([attribute, value]) => ` ${attribute}="${value}"`);
  return `<${name}${written.join('')}>`;
}
