// Rewrites the forms of earlier drafts, which most documents in the field use, and says how each is spelt today.
import { type Attributes, attributesOf, isDeclaration, unknownAttribute } from '../document/attribute-rules.js';
import { parseDuration } from '../document/duration.js';
import { Element } from '../document/element.js';
import type { Findings, Problem } from '../document/findings.js';
import { suggestion } from '../document/spelling.js';
import { definitionOf, VOCABULARY } from './vocabulary.js';

export const NAMESPACE = 'http://www.w3.org/2002/09/ccxml';

/** By element, then by old name. */
const RENAMED: Record<string, Record<string, string>> = {
  send: { event: 'name', data: 'name' },
  createcall: { name: 'connectionid' },
  createconference: { id: 'conferenceid' },
  destroyconference: { id: 'conferenceid' },
  dialogstart: { name: 'dialogid' },
  dialogterminate: { sessionid: 'dialogid' },
  join: { sessionid1: 'id1', sessionid2: 'id2' },
  unjoin: { sessionid1: 'id1', sessionid2: 'id2' },
};
/** Attributes that hold an expression, and the bare words that people write in them. */
const BARE_WORDS: Record<string, RegExp> = {
  duplex: /^(full|half)$/,
  method: /^(get|post)$/i,
  targettype: /^(ccxml|dialog|basichttp)$/,
  type: /^(application|audio|text)\/[\w+.-]+$/,
};
const TIMES = ['delay', 'timeout'];
const AT_TOP = ['var', 'assign', 'script', 'meta', 'metadata', 'eventprocessor'];
/** Their content is not CCXML. */
const OPAQUE = ['metadata', 'send'];

type Warn = (problem: Problem) => void;

export function modernize(element: Element, findings: Findings, parent?: string): Element {
  const warn: Warn = (problem) => findings.warn(element, problem);
  const name = element.name === 'eventhandler' ? 'eventprocessor' : element.name;
  const definition = definitionOf(name);
  if (!definition) {
    const outcome =
      parent === 'transition' || parent === 'if' ? 'it raises error.unsupported if it runs' : 'it is ignored';
    warn(() => `<${name}> is not CCXML; ${outcome}${suggestion(name, Object.keys(VOCABULARY))}`);
    return element.with({ content: [] });
  }
  if (name !== element.name) warn(`write <eventprocessor> in place of <eventhandler>`);
  if (parent === 'ccxml' && !AT_TOP.includes(name))
    warn(`<${name}> belongs in a transition, such as one for "ccxml.loaded"`);
  const attributes = renamed(name, element.attributes, attributesOf(definition), warn);
  if (name === 'ccxml') checkRoot(attributes, warn);
  if (name === 'transition') modernizeTransition(attributes, warn);
  else modernizeValues(name, attributes, warn);
  const content = OPAQUE.includes(name)
    ? []
    : element.content.map((item) => (item instanceof Element ? modernize(item, findings, name) : item));
  if (name === 'send' && element.elements.length > 0) warn('the content of <send> is ignored; use namelist');
  return element.with({ name, attributes, content });
}

function renamed(element: string, written: Readonly<Attributes>, known: readonly string[], warn: Warn): Attributes {
  const attributes: Attributes = {};
  for (const [name, value] of Object.entries(written)) {
    const today = name === 'callid' ? 'connectionid' : RENAMED[element]?.[name];
    if (typeof today === 'string' && known.includes(today)) {
      warn(`write ${today}="…" in place of ${name}="…"`);
      // The oldest form of <send> has `event` for the name, and `name` for the send's id.
      if (element === 'send' && written.name !== undefined) attributes.sendid = written.name;
      attributes[today] = value;
    } else if (known.includes(name) || isDeclaration(name)) {
      attributes[name] ??= value;
    } else {
      warn(unknownAttribute(element, name, known));
    }
  }
  return attributes;
}

function checkRoot(attributes: Attributes, warn: Warn): void {
  if (!Object.values(attributes).includes(NAMESPACE)) warn(`add xmlns="${NAMESPACE}"`);
  if (attributes.version !== '1.0') warn('write version="1.0"');
}

function modernizeTransition(attributes: Attributes, warn: Warn): void {
  const { name, event, state } = attributes;
  if (name !== undefined) warn(`write event$ in place of name="${name}", and event$.reason in place of ${name}.error`);
  attributes.state = unquoted('state', state, warn);
  attributes.event = unquoted('event', event, warn)?.replace(/\S+/g, (pattern) => {
    const today = pattern
      .replace(/^(connection\.connection|call\.call)_(.*)/i, (_, _old, rest) => `connection.${rest.toLowerCase()}`)
      .replace(/^ccxml\.(?=(un)?joined$)|^ccxml\.conference\./i, 'conference.');
    if (today !== pattern) warn(`write event="${today}" in place of "${pattern}"`);
    if (/^user\./i.test(pattern))
      warn(`an event keeps the name that it was sent with; "${pattern}" also matches "${pattern.slice(5)}"`);
    return today;
  });
}

function modernizeValues(element: string, attributes: Attributes, warn: Warn): void {
  if (element === 'eventprocessor')
    attributes.statevariable = unquoted('statevariable', attributes.statevariable, warn);
  if (element === 'send' && attributes.target === undefined) {
    warn('add target="session.id"');
    attributes.target = 'session.id';
  }
  // A script's attributes are literal.
  for (const [name, value = ''] of element === 'script' ? [] : Object.entries(attributes)) {
    const number = TIMES.includes(name) ? /^'?(\d+)'?$/.exec(value)?.[1] : undefined;
    const bare = BARE_WORDS[name]?.test(value) || (TIMES.includes(name) && parseDuration(value) !== undefined);
    if (!number && !bare) continue;
    attributes[name] = `'${number ? `${number}ms` : value}'`;
    warn(`write ${name}="${attributes[name]}"`);
  }
}

function unquoted(name: string, value: string | undefined, warn: Warn): string | undefined {
  if (!value?.includes("'")) return value;
  warn(`write ${name}="${value.replaceAll("'", '')}", without the inner quotes`);
  return value.replaceAll("'", '');
}
