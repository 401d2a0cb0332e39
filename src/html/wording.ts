// The words that an element shows.
import type { Element } from '../document/element.js';
import { has, keyword } from './markup.js';

const UNSEEN = new Set('audio datalist head iframe noembed rp script style svg template title video'.split(' '));
const CONTROLS = new Set(['button', 'input', 'select', 'textarea']);
const HIDING_STYLE = /(?:^|[;\s])(?:display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse))/i;
const MAX_LABEL = 1000;

export const BLOCKS = new Set(
  `address article aside blockquote br caption center dd details dialog div dl dt fieldset figcaption figure footer form
  h1 h2 h3 h4 h5 h6 header hr legend li main menu nav ol p pre section summary table tr ul`.split(/\s+/),
);

/** Words of the page, with the `voicefile` that says them. */
export interface Wording {
  readonly text: string;
  readonly voiceFile?: string;
}

export function isControl({ name }: Element): boolean {
  return CONTROLS.has(name);
}

/** With all that is within it. Style sheets are not read. */
export function isHidden(element: Element): boolean {
  return (
    UNSEEN.has(element.name) ||
    has(element, 'hidden') ||
    has(element, 'inert') ||
    keyword(element, 'aria-hidden') === 'true' ||
    (element.name === 'dialog' && !has(element, 'open')) ||
    HIDING_STYLE.test(element.attributes.style ?? '')
  );
}

export function hasWords(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}

export function tidy(text: string): string {
  return text
    .replace(/[\u00ad\u200b]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** The first that has words, without the colon, or the star of a required field. */
export function labelAmong(...texts: (string | undefined)[]): string {
  const text = tidy(texts.find((one) => one && hasWords(one))?.slice(0, 2 * MAX_LABEL) ?? '');
  return text.slice(0, MAX_LABEL).replace(/^[\s*|,:]+|[\s*|,:]+$/g, '');
}

const texts = new WeakMap<Element, string>();

/** Without what is hidden, and without the controls within it. Only as much as a label needs. */
export function textOf(element: Element): string {
  const pieceOf = (item: Element | string): string => {
    if (typeof item === 'string') return item;
    if (isHidden(item) || isControl(item)) return ' ';
    return BLOCKS.has(item.name) || ['td', 'img'].includes(item.name) ? ` ${textOf(item)} ` : textOf(item);
  };
  const text =
    texts.get(element) ??
    element.attributes.alt ??
    element.content
      .map(pieceOf)
      .join('')
      .replace(/\s+/g, ' ')
      .slice(0, 2 * MAX_LABEL);
  texts.set(element, text);
  return text;
}
