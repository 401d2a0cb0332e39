import type { DialogContext } from '../call/dialog.js';
import type { Element } from '../document/element.js';
import type { Library } from '../document/library.js';
import type { Fetcher } from '../document/resource.js';
import type { DataRecord, Scope } from '../document/script/scope.js';
import type { Grammars } from '../grammar/grammars.js';
import type { VxmlDocument } from './document.js';
import type { ThrownEvent } from './events.js';
import type { FormItems } from './form-items.js';
import type { ObjectFunctions } from './items/object.js';
import type { Recordings } from './recordings.js';
import type { Returned } from './returned-values.js';

/** What all dialogs share. */
export interface Shared {
  readonly fetcher: Fetcher;
  readonly documents: Library<VxmlDocument>;
  readonly scripts: Library<string>;
  readonly grammars: Grammars;
  readonly objects: ObjectFunctions;
}

/** What lasts for the whole of one dialog with one caller, through all its subdialogs. */
export interface Session extends DialogContext, Shared {
  readonly scope: Scope;
  /** Holds the `message` of the last `messageexpr`, which may be any object, on its way to a catch. */
  readonly thrown: Scope;
  readonly recordings: Recordings;
  /** Runs a document in a context of its own, until it returns or exits. */
  runSubdialog(start: DocumentJump, call: SubdialogCall): Promise<Ending>;
  /** What the last prompt that was queued says about the input that follows it. */
  lastPrompt?: { readonly timeout?: number; readonly bargeInType?: string };
  /** Whether the hang-up event has been thrown, after which no input may be waited for. */
  hungUp: boolean;
  /** Form items and catches run since the caller was last listened to. */
  steps: number;
}

export interface SubdialogCall {
  /** Holds `parameters`, and takes `result`, so that objects pass as they are. */
  readonly holder: Scope;
  /** The names of those that its first form has yet to take. */
  readonly parameters: Set<string>;
  readonly depth: number;
}

/** Where an element is running. */
export interface Context {
  readonly session: Session;
  readonly document: VxmlDocument;
  /** The application root, while a leaf runs. */
  readonly root?: VxmlDocument;
  readonly call?: SubdialogCall;
  readonly applicationScope: Scope;
  readonly scope: Scope;
  /** The elements whose catches, links and properties apply, innermost first. */
  readonly ancestry: readonly Element[];
  readonly items?: FormItems;
  /** Set by `<reprompt>`. */
  readonly onReprompt?: () => void;
}

/** Where control goes, other than on to the next element. */
export type Jump = { readonly to: 'item'; readonly item: Element } | FormJump | DocumentJump | Ending;

export type Ending =
  | { readonly to: 'exit'; readonly values: DataRecord; readonly returned?: Returned }
  | { readonly to: 'return'; readonly event?: ThrownEvent };

export interface FormJump {
  readonly to: 'form';
  readonly form: Element;
  /** What the caller said to another form, which matched a grammar of this one. */
  readonly result?: DataRecord;
}

export interface DocumentJump {
  readonly to: 'document';
  readonly document: VxmlDocument;
  readonly root?: VxmlDocument;
  readonly form?: Element;
  readonly result?: DataRecord;
  /** A submit to the root document starts the application afresh (§1.5.2). */
  readonly submitted?: boolean;
}

export const EXIT: Ending = { to: 'exit', values: {} };

/** An attribute's literal value, or else that of its twin that holds an expression. */
export function literalOr(element: Element, literal: string, expression: string, scope: Scope): string | undefined {
  const code = element.attributes[expression];
  return element.attributes[literal] ?? (code === undefined ? undefined : scope.text(code));
}

/** Whether the element's `cond`, if it has one, holds. */
export function enabled({ attributes: { cond } }: Element, scope: Scope): boolean {
  return cond === undefined || scope.test(cond);
}

/** The document that holds an element. A root's grammars and menus need it, but its catches run as the leaf's. */
export function documentOf({ position }: Element, { document, root }: Context): VxmlDocument {
  return root && position.url.href === root.url.href ? root : document;
}
