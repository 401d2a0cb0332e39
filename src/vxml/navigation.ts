// Finds and fetches where a goto, a submit, a choice, a link or a subdialog leads.
import type { Element } from '../document/element.js';
import type { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { Context, DocumentJump, FormJump } from './context.js';
import { resolveUrl, type VxmlDocument } from './document.js';
import { RootError } from './events.js';
import { allProperties, fetching, optionalTime } from './properties.js';
import type { Submission } from './submission.js';

export interface Way {
  /** The document that the reference starts from. By default the one that is running. */
  readonly from?: VxmlDocument;
  readonly submission?: Submission;
}

/** Fetches a document with its application root, and finds the form that the URL names. */
export async function openDocument(documents: Library<VxmlDocument>, request: FetchRequest): Promise<DocumentJump> {
  const document = await documents.load(request);
  const { application, url: referrer } = document;
  const { timeout, signal, cookies } = request;
  const named = application && (await documents.load({ url: application, referrer, timeout, signal, cookies }));
  const root = named?.url.href === document.url.href ? undefined : named;
  if (root?.application) throw new RootError(root.root.position, 'an application root cannot have a root of its own');
  const form = request.url.hash ? formNamed(document, request.url.hash) : document.forms[0];
  return { to: 'document', document, root, form, submitted: request.method !== undefined };
}

export async function navigate(
  element: Element,
  reference: string,
  context: Context,
  way: Way = {},
): Promise<FormJump | DocumentJump> {
  const { from = context.document, submission } = way;
  if (reference.startsWith('#') && !submission) return toForm(formNamed(from, reference), from, context);
  return fetchDocument(element, reference, context, way);
}

/** The form may be one of the application root's. */
export function toForm(form: Element, document: VxmlDocument, context: Context): FormJump | DocumentJump {
  return document === context.document ? { to: 'form', form } : { to: 'document', document, form };
}

export function fetchDocument(
  element: Element,
  reference: string,
  context: Context,
  { from = context.document, submission }: Way,
): Promise<DocumentJump> {
  const request = {
    url: resolveUrl(element, reference, from.base),
    ...fetching('document', element, context),
    ...submission,
  };
  return withFetchAudio(element, context, () => openDocument(context.session.documents, request));
}

/** Without `fetchaudio`, the prompts that are queued wait for the next question (§4.1.8). */
export async function withFetchAudio<Result>(
  element: Element,
  context: Context,
  fetch: () => Promise<Result>,
): Promise<Result> {
  const { fetchaudio = allProperties(context).fetchaudio } = element.attributes;
  if (!fetchaudio) return fetch();
  const { maxAge, maxStale, ...request } = fetching('audio', element, context);
  const filler = {
    part: {
      kind: 'audio',
      request: { ...request, url: resolveUrl(element, fetchaudio, context.document.base) },
      fallback: [],
    },
    delay: optionalTime('fetchaudiodelay', context) ?? 0,
    minimum: optionalTime('fetchaudiominimum', context) ?? 0,
  } as const;
  const fetched = fetch();
  await context.session.conversation.fill(fetched, filler);
  return fetched;
}

export function formNamed(document: VxmlDocument, fragment: string): Element {
  const form = findForm(document, fragment);
  if (!form)
    throw new DocumentError({ url: document.url }, `it has no form or menu with the id "${fragment.slice(1)}"`);
  return form;
}

export function findForm({ forms }: VxmlDocument, fragment: string): Element | undefined {
  const id = fragment.slice(1);
  return forms.find(
    ({ attributes }) => attributes.id !== undefined && [attributes.id, encodeURI(attributes.id)].includes(id),
  );
}
