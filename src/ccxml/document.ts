import { type AttributeRule, checkAttributes } from '../document/attribute-rules.js';
import type { Element } from '../document/element.js';
import type { Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import { eventMatcher } from './events.js';

const RULES: Record<string, AttributeRule> = {
  assign: { required: ['name', 'expr'] },
  cancel: { required: ['sendid'] },
  dialogstart: { required: ['src'] },
  dialogterminate: { required: ['dialogid'] },
  elseif: { required: ['cond'] },
  if: { required: ['cond'] },
  log: { required: ['expr'] },
  send: { required: ['target', 'name'] },
  var: { required: ['name'] },
};

export interface Transition {
  readonly element: Element;
  readonly matches: (event: string) => boolean;
  /** Without any, it applies in every state. */
  readonly states?: readonly string[];
}

/** A checked document, which all sessions share. */
export interface CcxmlDocument {
  readonly url: URL;
  /** What its relative URLs start from. */
  readonly base: URL;
  /** What runs once, before the first event. */
  readonly declarations: readonly Element[];
  readonly stateVariable?: string;
  readonly transitions: readonly Transition[];
  /** Scripts in files of their own, which are fetched with the document. */
  readonly externalScripts: ReadonlyMap<Element, URL>;
}

/** Throws a `DocumentError`. */
export function compile(resource: Resource): CcxmlDocument {
  const root = parseXml(resource);
  if (root.name !== 'ccxml') root.fail(`this is not CCXML: its root is <${root.name}>`);
  checkAttributes(root, RULES);
  const [processor = root.fail('<ccxml> needs an <eventprocessor>'), second] = root.children('eventprocessor');
  second?.fail('a document may have only one <eventprocessor>');
  const base = URL.parse(root.attributes['xml:base'] ?? '', resource.url) ?? root.fail('xml:base is a malformed URL');
  const scripts = [...root.descendants()].filter(
    ({ name, attributes }) => name === 'script' && attributes.src !== undefined,
  );
  const urlOf = (script: Element): URL =>
    URL.parse(script.required('src'), base) ?? script.fail('<script> has a malformed URL');
  return {
    url: resource.url,
    base,
    declarations: root.elements.filter(({ name }) => !['eventprocessor', 'meta', 'metadata'].includes(name)),
    stateVariable: processor.attributes.statevariable,
    transitions: processor.children('transition').map((element) => {
      const states = element.list('state');
      if (states && !processor.attributes.statevariable)
        element.fail('"state" needs a statevariable on the <eventprocessor>');
      return { element, states, matches: eventMatcher(element.list('event') ?? ['*']) };
    }),
    externalScripts: new Map(scripts.map((script) => [script, urlOf(script)])),
  };
}
