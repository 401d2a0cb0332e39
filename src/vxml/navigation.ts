// Finds and fetches where a goto, a submit, a choice or a link leads.
import type { Element } from '../document/element.js';
import type { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { Context, DocumentJump, Jump } from './context.js';
import { resolveUrl, type VxmlDocument } from './document.js';
import { fetching } from './properties.js';

type Submission = Pick<FetchRequest, 'method' | 'fields' | 'enctype'>;

/** Fetches a document with its application root, and finds the form that the URL names. */
export async function openDocument(documents: Library<VxmlDocument>, request: FetchRequest): Promise<DocumentJump> {
  const document = await documents.load(request);
  const { application, url: referrer } = document;
  const { timeout, signal, cookies } = request;
  const root = application && (await documents.load({ url: application, referrer, timeout, signal, cookies }));
  if (root?.application) root.root.fail('an application root cannot have a root of its own');
  const form = request.url.hash ? formNamed(document, request.url.hash) : document.forms[0];
  return { to: 'document', document, root, form, submitted: request.method !== undefined };
}

export async function navigate(
  element: Element,
  reference: string,
  context: Context,
  submission?: Submission,
): Promise<Jump> {
  const { document, session } = context;
  if (reference.startsWith('#') && !submission) return { to: 'form', form: formNamed(document, reference) };
  return openDocument(session.documents, {
    url: resolveUrl(element, reference, document.base),
    ...fetching('document', element, context),
    ...submission,
  });
}

function formNamed({ forms, url }: VxmlDocument, fragment: string): Element {
  const id = fragment.slice(1);
  const form = forms.find(
    ({ attributes }) => attributes.id !== undefined && [attributes.id, encodeURI(attributes.id)].includes(id),
  );
  if (!form) throw new DocumentError({ url }, `it has no form or menu with the id "${id}"`);
  return form;
}
