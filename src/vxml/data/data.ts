// `<data>` (VoiceXML 2.1 §5).
import type { Element } from '../../document/element.js';
import { DocumentError } from '../../document/position.js';
import type { Resource } from '../../document/resource.js';
import { literalOf } from '../../document/script/scope.js';
import { decodeText } from '../../document/text.js';
import { type Context, literalOr } from '../context.js';
import { resolveUrl } from '../document.js';
import { withFetchAudio } from '../navigation.js';
import { fetching } from '../properties.js';
import { submissionOf } from '../submission.js';
import { MAKE_DOM } from './dom.js';
import { MAX_DATA_BYTES, readTree } from './tree.js';

export async function data(element: Element, context: Context): Promise<undefined> {
  const { session, scope, document } = context;
  const { name } = element.attributes;
  const url = resolveUrl(element, literalOr(element, 'src', 'srcexpr', scope) ?? '', document.base);
  const request = { url, ...fetching('data', element, context), ...submissionOf(element, context) };
  // A catch for a failed fetch may well look at the variable.
  if (name !== undefined) scope.declare(name);
  const resource = await withFetchAudio(element, context, () => session.fetcher.fetch(request));
  if (name === undefined) return;
  if (resource.bytes.length > MAX_DATA_BYTES)
    throw new DocumentError({ url }, `it is larger than ${MAX_DATA_BYTES / 1024 / 1024} MB`);
  // Servers name the wrong type so often that the content decides.
  const isXml = decodeText(resource).trimStart().startsWith('<');
  if (isXml && !scope.test('globalThis.$dom$')) scope.test(`globalThis.$dom$ = ${MAKE_DOM}`);
  scope.declare(name, isXml ? `$dom$(${literalOf(readTree(resource))})` : jsonIn(resource));
}

function jsonIn(resource: Resource): string {
  try {
    return literalOf(JSON.parse(decodeText(resource)));
  } catch {
    throw new DocumentError({ url: resource.url }, 'it is neither XML nor JSON');
  }
}
