import { SaxesParser } from 'saxes';
import { type Content, Element } from './element.js';
import { DocumentError, type Position } from './position.js';
import type { Resource } from './resource.js';
import { decodeText } from './text.js';

const MAX_BYTES = 2 * 1024 * 1024;
const MAX_DEPTH = 100;

interface OpenElement {
  readonly position: Position;
  readonly content: Content[];
}

/** The root element. A DOCTYPE is skipped, so no entity is ever fetched or expanded. */
export function parseXml(resource: Resource): Element {
  const { url } = resource;
  if (resource.bytes.length > MAX_BYTES)
    throw new DocumentError({ url }, `it is larger than ${MAX_BYTES / 1024 / 1024} MB`);
  const text = declarationFirst(decodeText(resource).replace(/\r\n?/g, '\n'));
  const locate = locator(url, text);
  const parser = new SaxesParser({ position: false, xmlns: false });
  const top: Content[] = [];
  const open: OpenElement[] = [];
  let ownPrefix: string | undefined;

  parser.on('error', (error) => {
    // The parser closes an element before it reports that the closing tag was another's.
    const unclosed = /unexpected close tag/.test(error.message) && (open.at(-1)?.content ?? top).at(-1);
    const hint =
      unclosed instanceof Element ? ` (<${unclosed.name}> on line ${unclosed.position.line} is not closed)` : '';
    throw new DocumentError(locate(Math.max(parser.position - 1, 0)), error.message.replace(/\.$/, '') + hint);
  });
  parser.on('opentagstart', ({ name }) => {
    const position = locate(text.lastIndexOf('<', parser.position - 1));
    if (open.length === MAX_DEPTH) throw new DocumentError(position, `elements nest more than ${MAX_DEPTH} deep`);
    ownPrefix ??= name.slice(0, name.indexOf(':') + 1);
    open.push({ position, content: [] });
  });
  parser.on('closetag', ({ name, attributes }) => {
    const { position, content } = open.pop() as OpenElement;
    // The root's own prefix is dropped. Any other stays, and marks a vendor's element.
    const local = ownPrefix && name.startsWith(ownPrefix) ? name.slice(ownPrefix.length) : name;
    (open.at(-1)?.content ?? top).push(new Element(local, attributes, content, position));
  });
  const addText = (part: string): void => void open.at(-1)?.content.push(part);
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text).close();
  return top[0] as Element;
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
