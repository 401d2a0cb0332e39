// What a caller meets on a page, one after another.
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import type { Control } from './controls.js';
import type { Wording } from './wording.js';

const MAX_ITEMS = 500;
const MAX_ITEM_TEXT = 200;

export interface Item {
  readonly element: Element;
  readonly label: Wording;
  /** The keys that choose it. */
  readonly keys: string;
  /** Said before it, where a group of options starts. */
  readonly heading?: string;
}

export interface LinkItem extends Item {
  readonly url: URL;
}

export interface ButtonItem extends Item {
  readonly control: Control;
}

interface Field {
  readonly element: Element;
  /** Of a radio group, the first. */
  readonly control: Control;
  readonly label: Wording;
}

export interface EntryStep extends Field {
  readonly kind: 'entry';
}

export interface CheckboxStep extends Field {
  readonly kind: 'checkbox';
}

/** A radio group or a select. */
export interface ChoiceStep extends Field {
  readonly kind: 'choice';
  readonly items: readonly Item[];
  /** All that could be chosen now, whether it is offered or not. */
  readonly members: readonly Element[];
  readonly required: boolean;
  readonly multiple: boolean;
}

export type FieldStep = EntryStep | CheckboxStep | ChoiceStep;

export interface LinksStep {
  readonly kind: 'links';
  readonly element: Element;
  readonly items: readonly LinkItem[];
}

/** It has no items if the form is sent by the Enter key alone. */
export interface ButtonsStep {
  readonly kind: 'buttons';
  readonly element: Element;
  readonly form: Element;
  readonly items: readonly ButtonItem[];
}

export type Step =
  FieldStep | LinksStep | ButtonsStep | { readonly kind: 'text'; readonly element: Element; readonly label: Wording };

export function isField(step: Step): step is FieldStep {
  return 'control' in step;
}

/** Each gets its `accesskey` if a phone has that and it is free, and the rest get the lowest numbers left. */
export function withKeys<Draft extends Omit<Item, 'keys'>>(
  drafts: readonly Draft[],
  findings: Findings,
): (Draft & Item)[] {
  const [excess] = drafts.slice(MAX_ITEMS);
  if (excess) findings.warn(excess.element, `a menu has at most ${MAX_ITEMS} items, so the rest are not offered`);
  const offered = drafts.slice(0, MAX_ITEMS);
  const taken = new Set<string>();
  const claimed = offered.map(({ element }) => {
    const wanted = element.list('accesskey') ?? [];
    const key = wanted.find((one) => /^[\d*]$/.test(one) && !taken.has(one));
    if (key) taken.add(key);
    else if (wanted.length > 0)
      findings.warn(
        element,
        `the accesskey "${wanted.join(' ')}" is taken, or is not a digit or *; it gets another key`,
      );
    return key;
  });
  let number = 0;
  const nextFree = (): string => (taken.has(String(++number)) ? nextFree() : String(number));
  return offered.map((draft, index) => ({
    ...draft,
    label: { ...draft.label, text: draft.label.text.slice(0, MAX_ITEM_TEXT) },
    keys: claimed[index] ?? nextFree(),
  }));
}
