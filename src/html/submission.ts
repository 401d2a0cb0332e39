// HTML's form submission algorithm (§4.10.22), as far as the request. `document/http/form.ts` encodes that.
import type { Element } from '../document/element.js';
import type { FetchRequest, FormFields } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { encodingNamed, officialName, outputEncoding } from '../document/web-encoding.js';
import { canOpen, resolve } from './addresses.js';
import type { Answers } from './answers.js';
import { append, BUTTONS, type Control } from './controls.js';
import { keyword } from './markup.js';
import type { Page } from './page.js';

const ENCTYPES = ['multipart/form-data', 'text/plain'];
const NO_FILE = { name: '', type: 'application/octet-stream', bytes: Buffer.alloc(0) };

/** A button's `formaction` overrides its form's `action`, and so on. */
export function settingOf(name: string, form: Element, submitter?: Control): string | undefined {
  return submitter?.element.attributes[`form${name}`] ?? form.attributes[name];
}

/** Throws a `DocumentError` for an action that cannot be followed. */
export function requestOf(page: Page, form: Element, answers: Answers, submitter?: Control): FetchRequest {
  const action = settingOf('action', form, submitter);
  const url = action ? resolve(action, page) : new URL(page.url);
  if (!url || !canOpen(url, page)) return form.fail('the action of this form is not a web address');
  const accepted = form.attributes['accept-charset']
    ?.split(/[\s,]+/)
    .map(encodingNamed)
    .find(Boolean);
  const encoding = outputEncoding(accepted ?? page.encoding);
  const controls = page.controls.all.filter((control) => control.form === form);
  const withCrLf = (text: string): string => text.replace(/\r\n?|\n/g, '\r\n');
  const fields = controls
    .flatMap((control) => entriesOf(control, answers, submitter, encoding))
    .map(([name, value]) => [withCrLf(name), typeof value === 'string' ? withCrLf(value) : value] as const);
  const request = { url, fields, browsing: { encoding } };
  if (settingOf('method', form, submitter)?.toLowerCase() === 'post') {
    const enctype = settingOf('enctype', form, submitter)?.toLowerCase();
    return { ...request, method: 'POST', enctype: ENCTYPES.find((known) => known === enctype) };
  }
  url.search = '';
  return request;
}

/** For call control, which is given no password. A name that is repeated has a list. */
export function valuesOf(controls: readonly Control[], answers: Answers, submitter?: Control): DataRecord {
  const lists = new Map<string, string[]>();
  for (const control of controls.filter((one) => !isSecret(one)))
    for (const [name, value] of entriesOf(control, answers, submitter))
      if (typeof value === 'string') append(lists, name, value);
  return Object.fromEntries([...lists].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

/** A password, or what the page marks as a card's number or code, or a code for one use. */
export function isSecret({ type, element }: Control): boolean {
  return (
    type === 'password' || /\b(cc-number|cc-csc|one-time-code|password)\b/.test(keyword(element, 'autocomplete') ?? '')
  );
}

function entriesOf(control: Control, answers: Answers, submitter?: Control, encoding = 'utf-8'): FormFields {
  const { element, type, name, value, options } = control;
  if (control.disabled || (BUTTONS.includes(type) && control !== submitter)) return [];
  // As when the button is pressed from the keyboard.
  if (type === 'image') return ['x', 'y'].map((axis) => [name ? `${name}.${axis}` : axis, '0']);
  if (name === '') return [];
  if (type === 'select')
    return options.filter((one) => !one.disabled && answers.isChosen(one.element)).map((one) => [name, one.value]);
  if (type === 'checkbox' || type === 'radio') return answers.isChosen(element) ? [[name, value]] : [];
  if (type === 'file') return [[name, NO_FILE]];
  if (type === 'hidden' && name.toLowerCase() === '_charset_') return [[name, officialName(encoding)]];
  const { dirname } = element.attributes;
  const entry = [name, answers.textOf(control)] as const;
  return dirname ? [entry, [dirname, keyword(element, 'dir') === 'rtl' ? 'rtl' : 'ltr']] : [entry];
}
