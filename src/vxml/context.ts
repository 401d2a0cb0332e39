import type { DialogContext } from '../call/dialog.js';
import type { Element } from '../document/element.js';
import type { Library } from '../document/library.js';
import type { DataRecord, Scope } from '../document/script/scope.js';
import type { Grammars } from '../grammar/grammars.js';
import type { VxmlDocument } from './document.js';
import type { FormItems } from './form-items.js';

/** What lasts for the whole of one dialog with one caller. */
export interface Session extends DialogContext {
  readonly documents: Library<VxmlDocument>;
  readonly scripts: Library<string>;
  readonly grammars: Grammars;
  /** What the last prompt that was queued says about the input that follows it. */
  lastPrompt?: { readonly timeout?: number; readonly bargeInType?: string };
  /** Whether the hang-up event has been thrown, after which no input may be waited for. */
  hungUp: boolean;
  /** Form items and catches run since the caller was last listened to. */
  steps: number;
}

/** Where an element is running. */
export interface Context {
  readonly session: Session;
  readonly document: VxmlDocument;
  readonly applicationScope: Scope;
  readonly scope: Scope;
  /** The elements whose catches, links and properties apply, innermost first. */
  readonly ancestry: readonly Element[];
  readonly items?: FormItems;
  /** Set by `<reprompt>`. */
  readonly onReprompt?: () => void;
}

/** Where control goes, other than on to the next element. */
export type Jump =
  | { readonly to: 'item'; readonly item: Element }
  | { readonly to: 'form'; readonly form: Element }
  | DocumentJump
  | { readonly to: 'exit'; readonly values: DataRecord };

export interface DocumentJump {
  readonly to: 'document';
  readonly document: VxmlDocument;
  readonly root?: VxmlDocument;
  readonly form?: Element;
  /** A submit to the root document starts the application afresh (§1.5.2). */
  readonly submitted?: boolean;
}

export const EXIT: Jump = { to: 'exit', values: {} };

/** An attribute's literal value, or else that of its twin that holds an expression. */
export function literalOr(element: Element, literal: string, expression: string, scope: Scope): string | undefined {
  const code = element.attributes[expression];
  return element.attributes[literal] ?? (code === undefined ? undefined : scope.text(code));
}

/** Whether the element's `cond`, if it has one, holds. */
export function enabled({ attributes: { cond } }: Element, scope: Scope): boolean {
  return cond === undefined || scope.test(cond);
}
