// Turns controls into questions.
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import { append, BUTTONS, type Control, type Controls } from './controls.js';
import type { Labels } from './labels.js';
import { has } from './markup.js';
import { type ChoiceStep, type FieldStep, type Step, withKeys } from './steps.js';
import { compilePattern } from './validity.js';
import { KEYED_TYPES, SPOKEN_TYPES } from './values.js';
import { isHidden, labelAmong } from './wording.js';

/** The steps that stand at each control. A form's buttons come after its last field, so that none is missed. */
export function formSteps(controls: Controls, labels: Labels, findings: Findings): Map<Control, Step[]> {
  const steps = new Map<Control, Step[]>();
  const forms = new Map<Element, Control[]>();
  const groupsAsked = new Set<readonly Control[]>();
  for (const control of controls.all) {
    const { form, usable, type } = control;
    if (form) append(forms, form, control);
    if (BUTTONS.includes(type)) continue;
    const group = controls.radioGroups.get(control);
    if (!usable) labels.drop(control);
    if (!usable || (group && groupsAsked.has(group))) continue;
    if (group) groupsAsked.add(group);
    const step = group ? radioStep(control, group, labels, findings) : fieldStep(control, labels, findings);
    if (step) append(steps, control, step);
  }
  for (const [form, members] of forms) {
    const last = members.findLast(({ usable }) => usable);
    if (!last) continue;
    const buttons = members.filter(({ type, usable }) => usable && BUTTONS.includes(type) && type !== 'button');
    const drafts = buttons.map((control) => ({ control, element: control.element, label: labels.ofButton(control) }));
    if (buttons.some(submits) || submitsByEnter(members))
      append(steps, last, {
        kind: 'buttons',
        element: (buttons[0] ?? last).element,
        form,
        items: buttons.some(submits) ? withKeys(drafts, findings) : [],
      });
    else findings.warn(form, 'this form has no submit button, and scripts do not run, so it is never sent');
  }
  return steps;
}

export function submits({ type }: Control): boolean {
  return type === 'submit' || type === 'image';
}

/** Whether it is a field that a caller has no way to fill. */
export function isOutOfReach({ type, element }: Control): boolean {
  return type === 'file' || (SPOKEN_TYPES.includes(type) && !element.attributes.grammar);
}

/** HTML's implicit submission. A hidden button still counts. */
function submitsByEnter(members: readonly Control[]): boolean {
  const button = members.find(submits);
  const lines = members.filter(({ type }) => type !== 'textarea' && [...KEYED_TYPES, ...SPOKEN_TYPES].includes(type));
  return button ? !button.disabled && lines.length > 0 : lines.length === 1;
}

function fieldStep(control: Control, labels: Labels, findings: Findings): FieldStep | undefined {
  const { element, type, value } = control;
  const field = { element, control, label: labels.ofField(control) };
  if (type === 'checkbox') return { kind: 'checkbox', ...field };
  if (type === 'select') return selectStep(field, findings);
  if (isOutOfReach(control)) {
    const outcome = has(element, 'required') && !value ? 'its form cannot be sent' : 'it is skipped';
    findings.warn(element, `a field of type "${type}" cannot be keyed, so ${outcome}`);
    return undefined;
  }
  const { pattern } = element.attributes;
  if (pattern !== undefined && !compilePattern(pattern))
    findings.warn(element, 'this pattern is not valid; it is ignored');
  return { kind: 'entry', ...field };
}

function selectStep(
  field: Pick<ChoiceStep, 'element' | 'control' | 'label'>,
  findings: Findings,
): ChoiceStep | undefined {
  const { element, control } = field;
  const multiple = has(element, 'multiple');
  // A first option with no value only says "Choose one".
  const members = control.options.filter(({ value, group }, index) => multiple || index > 0 || value !== '' || group);
  const offered = members.filter((option) => !option.disabled && !isHidden(option.element));
  const drafts = offered.map(({ element, group, value }, index) => ({
    element,
    label: {
      text: labelAmong(element.attributes.label, element.text, value, 'none'),
      voiceFile: element.attributes.voicefile,
    },
    heading: group === offered[index - 1]?.group ? undefined : labelAmong(group?.attributes.label),
  }));
  if (drafts.length === 0) return undefined;
  const items = withKeys(drafts, findings);
  return {
    kind: 'choice',
    ...field,
    items,
    members: members.map((one) => one.element),
    multiple,
    required: has(element, 'required'),
  };
}

function radioStep(control: Control, group: readonly Control[], labels: Labels, findings: Findings): ChoiceStep {
  const offered = group.filter(({ usable }) => usable);
  const words = labels.ofRadios(offered);
  const drafts = offered.map(({ element }, index) => ({ element, label: words.labels[index] ?? { text: '' } }));
  return {
    kind: 'choice',
    element: control.element,
    control,
    label: words.question,
    items: withKeys(drafts, findings),
    members: group.map(({ element }) => element),
    required: group.some(({ element }) => has(element, 'required')),
    multiple: false,
  };
}
