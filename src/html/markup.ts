// Parses a page as a browser with scripts turned off does.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes as Tree } from 'parse5';
import { Element } from '../document/element.js';
import { DocumentError } from '../document/position.js';
import { startDeadline } from '../document/script/deadline.js';

const MAX_DEPTH = 512;
const MAX_ELEMENTS = 20_000;
/** Other calls get the thread after this many characters. */
const PIECE = 16 * 1024;

export interface Markup {
  readonly root: Element;
  /** The form that was open as each element was parsed. In a table it is often no ancestor. */
  readonly openForms: ReadonlyMap<Element, Element | undefined>;
}

/** Rejects with a `DocumentError` only past a limit. */
export async function parseMarkup(text: string, url: URL): Promise<Markup> {
  const { Parser, defaultTreeAdapter } = await import('parse5');
  const refuse = (problem: string): never => {
    throw new DocumentError({ url }, problem);
  };
  const forms = new Map<Tree.Element, Tree.Element | null>();
  let depth = 0;
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    createElement(...details) {
      const node = defaultTreeAdapter.createElement(...details);
      if (forms.set(node, parser.formElement).size > MAX_ELEMENTS) refuse(`it has more than ${MAX_ELEMENTS} elements`);
      return node;
    },
    onItemPush: () => ++depth > MAX_DEPTH && refuse(`its elements are nested more than ${MAX_DEPTH} deep`),
    onItemPop: () => depth--,
  };
  const parser: InstanceType<typeof Parser<DefaultTreeAdapterMap>> = new Parser({
    treeAdapter,
    scriptingEnabled: false,
    sourceCodeLocationInfo: true,
  });
  for (let at = 0; at <= text.length; at += PIECE) {
    if (at > 0) await nextTurn();
    const isLate = startDeadline();
    parser.tokenizer.write(text.slice(at, at + PIECE), at + PIECE > text.length);
    if (at > 0 && isLate()) refuse('its markup takes too long to parse');
  }

  const made = new Map<Tree.Element | null | undefined, Element>();
  const convert = (node: Tree.Element): Element => {
    const content = node.childNodes.flatMap<Element | string>((child) => {
      if ('tagName' in child) return convert(child);
      return 'value' in child ? child.value : [];
    });
    const attributes = Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]));
    const { startLine: line, startCol: column } = node.sourceCodeLocation ?? {};
    const element = new Element(node.tagName, attributes, content, { url, line, column });
    made.set(node, element);
    return element;
  };
  const root = convert(parser.document.childNodes.find((node) => 'tagName' in node) as Tree.Element);
  return { root, openForms: new Map([...made].map(([node, element]) => [element, made.get(node && forms.get(node))])) };
}

export function has({ attributes }: Element, name: string): boolean {
  return attributes[name] !== undefined;
}

/** The value of an attribute whose letter case does not count. */
export function keyword({ attributes }: Element, name: string): string | undefined {
  return attributes[name]?.toLowerCase();
}

/** In the page's order. Unlike `descendants`, it takes no longer in a deep tree. */
export function elementsIn(parent: Element, found: Element[] = []): Element[] {
  for (const element of parent.elements) {
    found.push(element);
    elementsIn(element, found);
  }
  return found;
}
