// A page's form controls, and what HTML says of each: its form, its labels and its first value.
import type { Element } from '../document/element.js';
import { elementsIn, has, keyword, type Markup } from './markup.js';
import { INPUT_TYPES, initialText } from './values.js';
import { isControl, isHidden } from './wording.js';

export const BUTTONS = ['submit', 'image', 'reset', 'button'];

export interface Option {
  readonly element: Element;
  readonly group?: Element;
  readonly value: string;
  readonly disabled: boolean;
}

export interface Control {
  readonly element: Element;
  /** An input's or a button's type, or else the element's name. */
  readonly type: string;
  readonly name: string;
  readonly value: string;
  readonly form?: Element;
  readonly disabled: boolean;
  /** Whether someone at a browser could change or press it. */
  readonly usable: boolean;
  readonly labels: readonly Element[];
  readonly options: readonly Option[];
}

export interface Controls {
  /** In the page's order. */
  readonly all: readonly Control[];
  /** The boxes, radio buttons and options that start out chosen. */
  readonly chosen: ReadonlySet<Element>;
  /** For each radio button, all that are in its group. */
  readonly radioGroups: ReadonlyMap<Control, readonly Control[]>;
  readonly byId: ReadonlyMap<string | undefined, Element>;
}

interface Surroundings {
  readonly form?: Element;
  readonly disabled: boolean;
  readonly hidden: boolean;
}

export function readControls({ root, openForms }: Markup): Controls {
  const elements = elementsIn(root);
  const byId = new Map(
    elements
      .filter(({ attributes }) => attributes.id)
      .map((one) => [one.attributes.id, one] as const)
      .reverse(),
  );
  const labels = new Map<Element | undefined, Element[]>();
  for (const label of elements.filter(({ name }) => name === 'label')) {
    const target = has(label, 'for')
      ? byId.get(label.attributes.for)
      : elementsIn(label).find((one) => isControl(one) && typeOf(one) !== 'hidden');
    append(labels, target, label);
  }

  const all: Control[] = [];
  const visit = (element: Element, outer: Surroundings): void => {
    const hidden = outer.hidden || isHidden(element);
    if (isControl(element)) {
      const type = typeOf(element);
      const owner = has(element, 'form') ? byId.get(element.attributes.form) : (openForms.get(element) ?? outer.form);
      const disabled = outer.disabled || has(element, 'disabled');
      const own = labels.get(element) ?? [];
      const isTicked = type === 'checkbox' || type === 'radio';
      // A page that draws its own boxes hides the real ones, and their labels are clicked.
      const isShown = !hidden || (isTicked && !outer.hidden && own.some((label) => !isHidden(label)));
      const isFixed =
        type === 'hidden' || (has(element, 'readonly') && !isTicked && ![...BUTTONS, 'select'].includes(type));
      all.push({
        element,
        type,
        name: element.attributes.name ?? '',
        value: initialText(element, type),
        form: owner?.name === 'form' ? owner : undefined,
        disabled,
        usable: isShown && !disabled && !isFixed,
        labels: own,
        options: optionsOf(element),
      });
    }
    const form = element.name === 'form' ? element : outer.form;
    const disables = element.name === 'fieldset' && has(element, 'disabled');
    const [legend] = disables ? element.children('legend') : [];
    for (const child of element.elements)
      visit(child, { form, hidden, disabled: outer.disabled || (disables && child !== legend) });
  };
  visit(root, { disabled: false, hidden: false });
  const radioGroups = groupRadios(all);
  return { all, byId, radioGroups, chosen: chosenAmong(all, radioGroups) };
}

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): Value[] {
  const list = lists.get(key) ?? [];
  list.push(value);
  lists.set(key, list);
  return list;
}

function typeOf(element: Element): string {
  const type = keyword(element, 'type') ?? '';
  if (element.name === 'input') return INPUT_TYPES.includes(type) ? type : 'text';
  if (element.name === 'button') return type === 'reset' || type === 'button' ? type : 'submit';
  return element.name;
}

function optionsOf(select: Element): Option[] {
  const within = (parent: Element, group?: Element): Option[] =>
    parent.elements.flatMap((element) => {
      if (element.name !== 'option') return within(element, element.name === 'optgroup' ? element : group);
      const value =
        element.attributes.value ??
        element.text
          .split(/[\t\n\f\r ]+/)
          .filter(Boolean)
          .join(' ');
      return {
        element,
        group,
        value,
        disabled: has(element, 'disabled') || (group !== undefined && has(group, 'disabled')),
      };
    });
  return select.name === 'select' ? within(select) : [];
}

function groupRadios(controls: readonly Control[]): Map<Control, Control[]> {
  const byForm = new Map<Element | undefined, Map<string, Control[]>>();
  const groups = new Map<Control, Control[]>();
  for (const radio of controls.filter(({ type }) => type === 'radio')) {
    const byName = byForm.get(radio.form) ?? new Map<string, Control[]>();
    byForm.set(radio.form, byName);
    groups.set(radio, radio.name ? append(byName, radio.name, radio) : [radio]);
  }
  return groups;
}

function chosenAmong(controls: readonly Control[], radioGroups: Controls['radioGroups']): Set<Element> {
  const isChecked = ({ element }: Control): boolean => has(element, 'checked');
  const chosen = [
    ...controls.filter((one) => one.type === 'checkbox' && isChecked(one)),
    ...[...new Set(radioGroups.values())].flatMap((group) => group.findLast(isChecked) ?? []),
    ...controls.flatMap(selectedOptions),
  ];
  return new Set(chosen.map(({ element }) => element));
}

function selectedOptions({ element, options }: Control): Option[] {
  const selected = options.filter((option) => has(option.element, 'selected'));
  if (has(element, 'multiple')) return selected;
  const isList = Number.parseInt(element.attributes.size ?? '', 10) > 1;
  return selected.length > 0 || isList ? selected.slice(-1) : options.filter(({ disabled }) => !disabled).slice(0, 1);
}
