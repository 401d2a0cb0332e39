import { SaxesParser } from 'saxes';
import { type Content, Element } from './element.js';
import { Entities } from './entities.js';
import type { Findings } from './findings.js';
import { DocumentError, type Position } from './position.js';
import type { Resource } from './resource.js';
import { decodeText } from './text.js';

const MAX_BYTES = 2 * 1024 * 1024;
const MAX_DEPTH = 100;
const CDATA = '<![CDATA[';
const ENTITY_NAME = /^[\p{L}_][\p{L}\p{N}_.:-]*$/u;
/** The parts of a document where `&` is an ordinary character, or else an `&` that starts no reference. */
const BARE_AMPERSAND = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|&(?!#?[\p{L}\p{N}_.:-]+;)/gsu;

interface OpenElement {
  readonly position: Position;
  contentPosition?: Position;
  readonly content: Content[];
}

/** The root element. Nothing that a DOCTYPE names is fetched. Warnings go to `findings`, and an error is thrown. */
export function parseXml(resource: Resource, findings?: Findings): Element {
  const { url } = resource;
  if (resource.bytes.length > MAX_BYTES)
    throw new DocumentError({ url }, `it is larger than ${MAX_BYTES / 1024 / 1024} MB`);
  const text = declarationFirst(decodeText(resource).replace(/\r\n?/g, '\n'));
  const locate = locator(url, text);
  const start = text.search(/\S/);
  if (start >= 0 && text[start] !== '<')
    throw new DocumentError(locate(start), 'this is not XML, since it does not start with "<"');
  const parser = new SaxesParser({ position: false, xmlns: false });
  const top: Content[] = [];
  const open: OpenElement[] = [];
  let ownPrefix: string | undefined;

  const lastReference = (): Position => locate(text.lastIndexOf('&', parser.position - 1));
  const entities = new Entities({
    warn: (problem) => findings?.warn({ position: lastReference() }, problem),
    fail(problem) {
      throw new DocumentError(lastReference(), problem);
    },
  });
  parser.ENTITIES = new Proxy(
    {},
    { get: (_, name: string) => (ENTITY_NAME.test(name) ? entities.expand(name) : undefined) },
  );
  parser.on('doctype', (doctype) => entities.declare(doctype));
  parser.on('error', (error) => {
    // The parser reads on from a stray "&" to the next ";", however far that is.
    const stray = bareAmpersandIn(text, parser.position);
    if (stray !== undefined) throw new DocumentError(locator(url, text)(stray), 'write &amp; in place of a bare &');
    // It closes an element before it reports that the closing tag was another's.
    const unclosed = /unexpected close tag/.test(error.message) && (open.at(-1)?.content ?? top).at(-1);
    const offset = Math.max(parser.position - 1, 0);
    const hint =
      unclosed instanceof Element
        ? ` (<${unclosed.name}> on line ${unclosed.position.line} is not closed)`
        : lessThanHint(text, offset);
    throw new DocumentError(locate(offset), error.message.replace(/\.$/, '') + hint);
  });
  parser.on('opentagstart', ({ name }) => {
    const position = locate(text.lastIndexOf('<', parser.position - 1));
    if (open.length === MAX_DEPTH) throw new DocumentError(position, `elements nest more than ${MAX_DEPTH} deep`);
    ownPrefix ??= name.slice(0, name.indexOf(':') + 1);
    open.push({ position, content: [] });
  });
  parser.on('opentag', () => {
    const start = parser.position + (text.startsWith(CDATA, parser.position) ? CDATA.length : 0);
    (open.at(-1) as OpenElement).contentPosition = locate(start);
  });
  parser.on('closetag', ({ name, attributes }) => {
    const { position, contentPosition, content } = open.pop() as OpenElement;
    // The root's own prefix is dropped. Any other stays, and marks a vendor's element.
    const local = ownPrefix && name.startsWith(ownPrefix) ? name.slice(ownPrefix.length) : name;
    (open.at(-1)?.content ?? top).push(new Element(local, attributes, content, position, contentPosition));
  });
  const addText = (part: string): void => void open.at(-1)?.content.push(part);
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text).close();
  return top[0] as Element;
}

function bareAmpersandIn(text: string, end: number): number | undefined {
  for (const { 0: found, index } of text.matchAll(BARE_AMPERSAND)) {
    if (index >= end) break;
    if (found === '&') return index;
  }
  return undefined;
}

/** For a comparison such as `a < b` or `a<=b` in a condition or a script. */
function lessThanHint(text: string, offset: number): string {
  return /<[^!]?$/.test(text.slice(Math.max(offset - 1, 0), offset + 1)) ? ' (write &lt; for "less than")' : '';
}

/** Templates often leave blank lines above the declaration. Blanking it keeps every position. */
function declarationFirst(text: string): string {
  return text.replace(/^\s+<\?xml\s[^>]*\?>/, (start) => start.replace(/[^\n]/g, ' '));
}

/** Turns offsets into positions. It only moves forward, as the parser does. */
function locator(url: URL, text: string): (offset: number) => Position {
  let line = 1;
  let lineStart = 0;
  let lineEnd = text.indexOf('\n');
  return (offset) => {
    while (lineEnd >= 0 && lineEnd < offset) {
      line++;
      lineStart = lineEnd + 1;
      lineEnd = text.indexOf('\n', lineStart);
    }
    return { url, line, column: offset - lineStart + 1 };
  };
}
