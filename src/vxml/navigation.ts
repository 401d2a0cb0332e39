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

/** Fetches a document with its application root, unless it shares that of `running`, and finds the form that the URL names. */
export async function openDocument(
  documents: Library<VxmlDocument>,
  request: FetchRequest,
  running?: Context,
): Promise<DocumentJump> {
  const document = await documents.load(request);
  const { application, url: referrer } = document;
  const { timeout, signal, cookies } = request;
  const named =
    application &&
    ((running && loadedRoot(application, running)) ??
      (await documents.load({ url: application, referrer, timeout, signal, cookies })));
  const root = named?.url.href === document.url.href ? undefined : named;
  if (root?.application) throw new RootError(root.root.position, 'an application root cannot have a root of its own');
  return {
    to: 'document',
    document,
    root,
    form: formAt(request.url, document),
    submitted: request.method !== undefined,
  };
}

/** The running application's root, if the URL names it. It stays loaded, whatever the cache says (§1.5.2). */
function loadedRoot(url: URL, { document, root }: Context): VxmlDocument | undefined {
  const nameOf = (one: URL | undefined): string | undefined => one?.href.split('#')[0];
  const top = root ?? document;
  // They differ after a redirect.
  return [top.url, document.application].map(nameOf).includes(nameOf(url)) ? top : undefined;
}

function formAt({ hash }: URL, document: VxmlDocument): Element | undefined {
  return hash ? formNamed(document, hash) : document.forms[0];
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

export async function fetchDocument(
  element: Element,
  reference: string,
  context: Context,
  { from = context.document, submission }: Way,
): Promise<DocumentJump> {
  // A fragment alone means this document, wherever `xml:base` points (§1.3).
  const url = resolveUrl(element, reference, reference.startsWith('#') ? from.url : from.base);
  const root = context.root && !submission && loadedRoot(url, context);
  if (root) return { to: 'document', document: root, form: formAt(url, root) };
  const request = { url, ...fetching('document', element, context), ...submission };
  // A submit is for the server to see, unless the document allows a copy (§5.3.8).
  if (element.name === 'submit' && request.maxStale === undefined) request.maxAge ??= 0;
  // A subdialog starts an application of its own.
  const running = element.name === 'subdialog' ? undefined : context;
  return withFetchAudio(element, context, () => openDocument(context.session.documents, request, running));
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
