// How the documents of one check refer to each other, which none of them shows alone.
import type { CcxmlDocument } from '../ccxml/document.js';
import type { Element } from '../document/element.js';
import type { VxmlDocument } from '../vxml/document.js';
import { findForm } from '../vxml/navigation.js';
import { knownValue, stringIn } from './scripts.js';

const LEADING = ['choice', 'goto', 'link', 'subdialog', 'submit'];

/** An element that leads elsewhere. */
export interface Transition {
  readonly element: Element;
  /** Its URL, if that is known without running. */
  readonly target?: string;
  /** The form that it stands in. */
  readonly form?: Element;
  /** Whether it stands in a catch of the whole document. */
  readonly inCatch: boolean;
}

export function transitionsOf({ root, forms }: VxmlDocument): Transition[] {
  const within = (owner: Element, form?: Element): Transition[] =>
    [owner, ...owner.descendants()]
      .filter(({ name }) => LEADING.includes(name))
      .map((element) => ({
        element,
        target:
          element.name === 'subdialog' ? knownValue(element, 'src', 'srcexpr') : knownValue(element, 'next', 'expr'),
        form,
        inCatch: !form && owner.name !== 'link',
      }));
  const outside = root.elements.filter(({ name }) => name !== 'form' && name !== 'menu');
  return [...outside.flatMap((element) => within(element)), ...forms.flatMap((form) => within(form, form))];
}

/** Whether a script decides where it leads. */
export function isDynamic({ element: { name, attributes }, target }: Transition): boolean {
  return target === undefined && attributes[name === 'subdialog' ? 'srcexpr' : 'expr'] !== undefined;
}

/** Whether a reference names the document that it stands in. */
export function staysWithin(reference: string, { url, base }: VxmlDocument): boolean {
  return reference.startsWith('#') || addressOf(URL.parse(reference, base) ?? base) === addressOf(url);
}

function addressOf(url: URL): string {
  return url.href.replace(/[?#].*/, '');
}

export class Survey {
  readonly #roots = new Set<string>();
  /** By the address of the document that they point into. */
  readonly #fragments = new Map<string, Set<string>>();

  addVoiceXml(document: VxmlDocument): void {
    if (document.application) this.#roots.add(addressOf(document.application));
    for (const { target } of transitionsOf(document))
      if (target !== undefined && !staysWithin(target, document)) this.addEntry(URL.parse(target, document.base));
  }

  addCcxml({ root, base }: CcxmlDocument): void {
    for (const { attributes } of root.descendants()) {
      const src = stringIn(attributes.src);
      if (src !== undefined) this.addEntry(URL.parse(src, base));
    }
  }

  /** Notes that calls come in at this URL. */
  addEntry(url: URL | null): void {
    if (!url?.hash) return;
    const fragments = this.#fragments.get(addressOf(url)) ?? new Set();
    this.#fragments.set(addressOf(url), fragments.add(url.hash));
  }

  isRoot({ url }: VxmlDocument): boolean {
    return this.#roots.has(addressOf(url));
  }

  /** Those that other documents lead to. */
  formsEntered(document: VxmlDocument): Element[] {
    return [...(this.#fragments.get(addressOf(document.url)) ?? [])].flatMap((one) => findForm(document, one) ?? []);
  }
}
