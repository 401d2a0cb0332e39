// Flattens a page into what someone would see of it, in order.
import type { Element } from '../document/element.js';
import type { Control } from './controls.js';
import { elementsIn, has, keyword } from './markup.js';
import { BLOCKS, isHidden, textOf } from './wording.js';

export type Token =
  /** `text` is emptied once it has become a label. */
  | { readonly kind: 'text'; readonly element: Element; text: string; readonly linked: boolean }
  | { readonly kind: 'control'; readonly element: Element; readonly control: Control }
  | { readonly kind: 'anchor'; readonly element: Element; readonly name: string }
  | { readonly kind: 'break' | 'cell' | 'link' | 'recording'; readonly element: Element };

/** `offers` says whether a link can be followed. */
export function tokensOf(root: Element, controls: readonly Control[], offers: (link: Element) => boolean): Token[] {
  const byElement = new Map(controls.map((control) => [control.element, control]));
  // A label is said with its question, or not at all.
  const labels = new Set(controls.flatMap((control) => control.labels));
  const tokens: Token[] = [];

  function visit(element: Element, outer: { readonly silent: boolean; readonly linked: boolean }): void {
    const { name, attributes } = element;
    const anchor = attributes.id ?? (name === 'a' ? attributes.name : undefined);
    if (anchor) tokens.push({ kind: 'anchor', element, name: anchor });
    const control = byElement.get(element);
    if (control) {
      if (control.type !== 'hidden') tokens.push({ kind: 'control', element, control });
      return;
    }
    if (isHidden(element)) return;
    const isLink = (name === 'a' || name === 'area') && has(element, 'href') && offers(element);
    const isRecorded = Boolean(attributes.voicefile) && !isLink && !outer.silent && !labels.has(element);
    const inner = { silent: outer.silent || isRecorded || labels.has(element), linked: outer.linked || isLink };
    const say = (text = ''): void =>
      void (inner.silent || tokens.push({ kind: 'text', element, text, linked: inner.linked }));

    if (BLOCKS.has(name)) tokens.push({ kind: 'break', element });
    if (name === 'td' || name === 'th') tokens.push({ kind: 'cell', element });
    if (isRecorded) tokens.push({ kind: 'recording', element });
    if (name === 'img') say(` ${textOf(element)} `);
    if (name === 'fieldset' || /group$/.test(keyword(element, 'role') ?? ''))
      say(attributes['aria-label']?.concat(' '));
    for (const item of element.content) {
      if (typeof item === 'string') say(item);
      else visit(item, inner);
    }
    if (isLink) tokens.push({ kind: 'link', element });
    if (BLOCKS.has(name)) tokens.push({ kind: 'break', element });
  }

  visit(root, { silent: false, linked: false });
  return tokens;
}

/** The recording that stands for an element: its own, or that of the picture within it. */
export function voiceFileOf(element: Element): string | undefined {
  return [element, ...elementsIn(element)].find(({ attributes }) => attributes.voicefile)?.attributes.voicefile;
}
