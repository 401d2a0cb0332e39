import { checkAttributes } from '../document/attribute-rules.js';
import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import { Findings } from '../document/findings.js';
import { type DocumentError, urlProblem } from '../document/position.js';
import type { FetchRequest, Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import { modernize } from './modernize.js';
import { definitionOf, EXECUTABLE } from './vocabulary.js';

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
  readonly root: Element;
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
  const findings = new Findings();
  const document = inspect(parseXml(resource, findings), findings);
  findings.throwFirst();
  return document;
}

/** Notes every fault. The document can run only if none is an error. */
export function inspect(written: Element, findings: Findings): CcxmlDocument {
  if (written.name !== 'ccxml') written.fail(`this is not CCXML: its root is <${written.name}>`);
  const root = modernize(written, findings);
  checkContent(root, findings);
  const [processor, second] = root.children('eventprocessor');
  if (!processor) findings.error(root, '<ccxml> needs an <eventprocessor>');
  if (second) findings.error(second, 'a document may have only one <eventprocessor>');
  const { url } = root.position;
  const base = URL.parse(root.attributes['xml:base'] ?? '', url) ?? url;
  const externalScripts = new Map<Element, FetchRequest>();
  for (const element of root.descendants()) {
    if (element.name === 'script' && element.attributes.src !== undefined)
      findings.attempt(() => externalScripts.set(element, requestFor(element, base, url)));
  }
  const stateVariable = processor?.attributes.statevariable;
  const transitions = (processor?.children('transition') ?? []).map((element) => {
    const states = element.list('state');
    if (states && !stateVariable) findings.error(element, '"state" needs a statevariable on the <eventprocessor>');
    return { element, states, events: element.list('event')?.map((name) => name.toLowerCase()) ?? ['*'] };
  });
  const declarations = root.children(...Object.keys(EXECUTABLE));
  return { url, base, root, declarations, stateVariable, transitions, externalScripts, warnings: findings.warnings };
}

function checkContent(parent: Element, findings: Findings): void {
  for (const child of parent.elements) {
    const { name } = child;
    const definition = definitionOf(name);
    if (!definition) continue;
    checkAttributes(child, definition, findings);
    const executable = name in EXECUTABLE && ['ccxml', 'transition', 'if'].includes(parent.name);
    const home =
      { transition: 'eventprocessor', else: 'if', elseif: 'if' }[name] ?? (name in EXECUTABLE ? undefined : 'ccxml');
    if (home ? parent.name !== home : !executable)
      findings.error(child, `<${name}> cannot stand within <${parent.name}>`);
    checkContent(child, findings);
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
