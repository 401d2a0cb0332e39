import type { Element } from '../document/element.js';
import type { FetchRequest } from '../document/resource.js';
import { formFields } from '../document/script/scope.js';
import type { Context } from './context.js';
import { ThrownEvent } from './events.js';

const [URL_ENCODED, MULTIPART] = ['application/x-www-form-urlencoded', 'multipart/form-data'];

export type Submission = Pick<FetchRequest, 'method' | 'fields' | 'enctype'>;

/** What `<submit>`, `<subdialog>` or `<data>` sends. A recording can go only in a multipart POST, so it makes one. */
export function submissionOf(
  element: Element,
  { scope, session }: Context,
  byDefault: readonly string[] = [],
): Submission {
  const { method = 'get', enctype = URL_ENCODED } = element.attributes;
  if (enctype !== URL_ENCODED && enctype !== MULTIPART) {
    throw new ThrownEvent('error.unsupported.format', element.position, `the enctype "${enctype}" is not supported`);
  }
  const fields = formFields(scope, element.list('namelist') ?? byDefault).map(
    ([name, value]) => [name, session.recordings.fileOf(value, element) ?? value] as const,
  );
  if (fields.some(([, value]) => typeof value !== 'string')) return { method: 'POST', enctype: MULTIPART, fields };
  return { method: method.toLowerCase() === 'post' ? 'POST' : 'GET', enctype, fields };
}
