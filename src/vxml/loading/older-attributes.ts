// Attributes and values that are older or carelessly written, each as it is written today.
import { type Attributes, attributesOf, isDeclaration, unknownAttribute } from '../../document/attribute-rules.js';
import type { Element } from '../../document/element.js';
import type { Problem } from '../../document/findings.js';
import { type Definition, PROPERTY_VALUES } from './vocabulary.js';

type Warn = (problem: Problem) => void;

const RENAMED = new Map([
  ['lang', 'xml:lang'],
  ['base', 'xml:base'],
]);
/** What VoiceXML 1.0 had, and nothing replaces. */
const WITHDRAWN = ['subdialog modal', 'value mode', 'value recsrc'];
/** By attribute and old value. */
const OLDER_VALUES = new Map([
  ['bargeintype energy', 'speech'],
  ['bargeintype recognition', 'hotword'],
  ['fetchhint stream', 'prefetch'],
]);

/** Those that the element has no use for are left out. */
export function todaysAttributes(element: Element, definition: Definition, warn: Warn): Attributes {
  const attributes = withTodaysNames(element, attributesOf(definition), warn);
  const respell = (name: string, today: string | undefined): void => {
    if (today === undefined || today === attributes[name]) return;
    // The schema allows GET and POST too.
    if (name !== 'method') warn(`write ${name}="${today}" in place of "${attributes[name]}"`);
    attributes[name] = today;
  };
  for (const [name, allowed] of Object.entries(definition.values ?? {}))
    respell(name, todaysValue(name, attributes[name], allowed));
  if (element.name === 'property') {
    const { name = '', value } = attributes;
    respell('value', todaysValue(name, value, PROPERTY_VALUES.get(name) ?? []));
  }
  respell('event', attributes.event?.replace(/(?<=(^|\s)(error\.)?)telephone(?=$|[.\s])/g, 'connection'));
  if (attributes.cond?.trim() === '' && !definition.required?.includes('cond')) {
    warn('an empty cond is ignored; leave it out');
    attributes.cond = undefined;
  }
  return attributes;
}

function withTodaysNames(element: Element, known: readonly string[], warn: Warn): Attributes {
  const attributes: Attributes = {};
  for (const [name, value] of Object.entries(element.attributes)) {
    const today = RENAMED.get(name) ?? name.toLowerCase();
    if (known.includes(name) || isDeclaration(name)) {
      attributes[name] = value;
    } else if (known.includes(today)) {
      warn(`write ${today}="…" in place of ${name}="…"`);
      attributes[today] ??= value;
    } else if (name === 'caching' && known.includes('maxage')) {
      warn(value === 'safe' ? 'write maxage="0" in place of caching="safe"' : `leave out caching="${value}"`);
      if (value === 'safe') attributes.maxage ??= '0';
    } else if (WITHDRAWN.includes(`${element.name} ${name}`)) {
      warn(`since VoiceXML 2.0, <${element.name}> has no attribute "${name}"; it is ignored`);
    } else {
      warn(unknownAttribute(element.name, name, known));
    }
  }
  return attributes;
}

function todaysValue(name: string, written: string | undefined, allowed: readonly string[]): string | undefined {
  const plain = written?.trim().toLowerCase() ?? '';
  return allowed.includes(plain) ? plain : OLDER_VALUES.get(`${name} ${plain}`);
}
