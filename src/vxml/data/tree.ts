// XML as plain data, for the sandbox to make a DOM of.
import { SaxesParser } from 'saxes';
import { DocumentError } from '../../document/position.js';
import type { Resource } from '../../document/resource.js';
import { decodeText } from '../../document/text.js';

export const MAX_DATA_BYTES = 1024 * 1024;
const MAX_DEPTH = 100;

/** The DOM's number for its type, its name, its value, its namespace, its attributes and its children. */
export type TreeNode = [
  type: number,
  name: string,
  value: string | null,
  namespace?: string,
  attributes?: TreeNode[],
  children?: TreeNode[],
];

/** The children of the document. A DOCTYPE is skipped, so no entity is fetched or expanded. */
export function readTree(resource: Resource): TreeNode[] {
  const parser = new SaxesParser({ xmlns: true, position: false });
  const open: TreeNode[][] = [[]];
  const add = (node: TreeNode): void => void open.at(-1)?.push(node);
  const fail = (problem: string): never => {
    throw new DocumentError({ url: resource.url, line: parser.line, column: parser.column }, problem);
  };
  parser.on('error', ({ message }) => fail(message.replace(/\.$/, '')));
  parser.on('opentag', ({ name, uri, attributes }) => {
    const children: TreeNode[] = [];
    add([1, name, null, uri, Object.values(attributes).map((one) => [2, one.name, one.value, one.uri]), children]);
    if (open.push(children) > MAX_DEPTH) fail(`elements nest more than ${MAX_DEPTH} deep`);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', (text) => open.length > 1 && add([3, '#text', text]));
  parser.on('cdata', (text) => add([4, '#cdata-section', text]));
  parser.on('processinginstruction', ({ target, body }) => add([7, target, body]));
  parser.on('comment', (text) => add([8, '#comment', text]));
  parser.write(decodeText(resource).trimStart()).close();
  return open[0] ?? [];
}
