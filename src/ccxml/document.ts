import { checkAttributes } from '../document/attribute-rules.js';
import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import { type DocumentError, urlProblem } from '../document/position.js';
import type { FetchRequest, Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import { modernize } from './modernize.js';
import { definitionOf, EXECUTABLE, VOCABULARY } from './vocabulary.js';

export interface Transition {
  readonly element: Element;
  /** In lower case. */
  readonly events: readonly string[];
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
  readonly externalScripts: ReadonlyMap<Element, FetchRequest>;
  readonly warnings: readonly DocumentError[];
}

/** Throws a `DocumentError`. */
export function compile(resource: Resource): CcxmlDocument {
  const written = parseXml(resource);
  if (written.name !== 'ccxml') written.fail(`this is not CCXML: its root is <${written.name}>`);
  const warnings: DocumentError[] = [];
  const root = modernize(written, warnings);
  checkAttributes(root, VOCABULARY);
  checkNesting(root);
  const [processor = root.fail('<ccxml> needs an <eventprocessor>'), second] = root.children('eventprocessor');
  second?.fail('a document may have only one <eventprocessor>');
  const base = URL.parse(root.attributes['xml:base'] ?? '', resource.url) ?? resource.url;
  const scripts = [...root.descendants()].filter(
    ({ name, attributes }) => name === 'script' && attributes.src !== undefined,
  );
  return {
    url: resource.url,
    base,
    declarations: root.children(...Object.keys(EXECUTABLE)),
    stateVariable: processor.attributes.statevariable,
    transitions: processor.children('transition').map((element) => {
      const states = element.list('state');
      if (states && !processor.attributes.statevariable)
        element.fail('"state" needs a statevariable on the <eventprocessor>');
      return { element, states, events: element.list('event')?.map((name) => name.toLowerCase()) ?? ['*'] };
    }),
    externalScripts: new Map(scripts.map((script) => [script, requestFor(script, base, resource.url)])),
    warnings,
  };
}

function checkNesting(parent: Element): void {
  for (const child of parent.elements.filter(({ name }) => definitionOf(name))) {
    const { name } = child;
    const executable = name in EXECUTABLE && ['ccxml', 'transition', 'if'].includes(parent.name);
    const home =
      { transition: 'eventprocessor', else: 'if', elseif: 'if' }[name] ?? (name in EXECUTABLE ? undefined : 'ccxml');
    if (home ? parent.name !== home : !executable) child.fail(`<${name}> cannot stand within <${parent.name}>`);
    if (name === 'dialogstart' && child.attributes.connectionid && child.attributes.conferenceid) {
      child.fail('<dialogstart> cannot have both "connectionid" and "conferenceid"');
    }
    checkNesting(child);
  }
}

/** Unlike other elements' attributes, a script's are literal. */
function requestFor(script: Element, base: URL, referrer: URL): FetchRequest {
  const literal = (name: string): string | undefined => script.attributes[name]?.replace(/^'(.*)'$/, '$1');
  const [timeout, maxAge, maxStale] = ['timeout', 'maxage', 'maxstale'].map((name) => {
    const text = literal(name);
    const time = text === undefined ? undefined : name === 'timeout' ? parseDuration(text) : parseSeconds(text);
    return text === undefined ? undefined : (time ?? script.fail(`${name} is not a time such as 3s`));
  });
  if (script.text.trim()) script.fail('<script> cannot have both "src" and content');
  const src = literal('src') ?? '';
  const url = URL.parse(src, base) ?? script.fail(`<script> has ${urlProblem(src, base)}`);
  return { url, referrer, timeout, maxAge, maxStale, charset: literal('charset') };
}

/** An age, which without a unit is in seconds as in HTTP. */
export function parseSeconds(text: string): number | undefined {
  const milliseconds = parseDuration(/s\s*$/i.test(text) ? text : `${text}s`);
  return milliseconds && milliseconds / 1000;
}
