// Finds the words that a page has for each control.
import type { Element } from '../document/element.js';
import type { Control, Controls } from './controls.js';
import { type Token, voiceFileOf } from './tokens.js';
import { hasWords, labelAmong, textOf, type Wording } from './wording.js';

type TextToken = Extract<Token, { kind: 'text' }>;

/** How far from a control its words may be, in tokens, and how long they may be. */
const REACH = 40;
const MAX_NEARBY_TEXT = 200;
const BUTTON_NAMES: Readonly<Record<string, string>> = { submit: 'Submit', image: 'Submit', reset: 'Reset' };

/** Many pages have no `<label>`, and only put words beside a control. Those that are taken are not read twice. */
export class Labels {
  readonly #tokens: readonly Token[];
  readonly #places: ReadonlyMap<Element, number>;
  readonly #byId: Controls['byId'];

  constructor(tokens: readonly Token[], byId: Controls['byId']) {
    this.#tokens = tokens;
    this.#places = new Map(tokens.flatMap(({ kind, element }, at) => (kind === 'control' ? [[element, at]] : [])));
    this.#byId = byId;
  }

  ofField(control: Control): Wording {
    const { placeholder, title } = control.element.attributes;
    const [first] = control.options;
    const text =
      this.#stated(control) ||
      (control.type === 'checkbox' && take(this.#beside(control, 1))) ||
      take(this.#beside(control, -1)) ||
      labelAmong(placeholder, title) ||
      take(this.#beside(control, -1, true)) ||
      labelAmong(first?.value === '' ? first.element.text : '') ||
      labelAmong(control.name.replace(/[_[\]-]+/g, ' '));
    return { text, voiceFile: recordingOf(control) };
  }

  ofButton(control: Control): Wording {
    const { element, type } = control;
    const { value, title } = element.attributes;
    const text = labelAmong(this.#stated(control), textOf(element), value, title, BUTTON_NAMES[type]);
    return { text, voiceFile: voiceFileOf(element) };
  }

  /** Its question, which is a legend or other words above it, and the label of each button. */
  ofRadios(radios: readonly Control[]): { question: Wording; labels: Wording[] } {
    const side = radios.every((radio) => this.#stated(radio) || this.#beside(radio, 1).length > 0) ? 1 : -1;
    const labels = radios.map((radio) => ({
      text:
        this.#stated(radio) ||
        take(this.#beside(radio, side)) ||
        labelAmong(radio.element.attributes.title, radio.value),
      voiceFile: recordingOf(radio),
    }));
    return { question: { text: radios[0] ? take(this.#beside(radios[0], -1, true)) : '' }, labels };
  }

  /** A control that is skipped takes the words beside it along. */
  drop(control: Control): void {
    const isTicked = control.type === 'checkbox' || control.type === 'radio';
    if (!this.#stated(control)) take(this.#beside(control, isTicked ? 1 : -1));
  }

  #stated({ element, labels }: Control): string {
    const named = element
      .list('aria-labelledby')
      ?.slice(0, 10)
      .flatMap((id) => this.#byId.get(id) ?? []);
    return labelAmong(named?.map(textOf).join(' '), element.attributes['aria-label'], labels.map(textOf).join(' '));
  }

  /** The words on one side of it, on its line or else, if they may be `apart`, on the next that has any. */
  #beside({ element }: Control, side: 1 | -1, apart = false): TextToken[] {
    const place = this.#places.get(element) ?? Number.NaN;
    const found: TextToken[] = [];
    const isFound = (): boolean => found.some(({ text, linked }) => !linked && hasWords(text));
    for (let distance = 1; distance < REACH; distance++) {
      const token = this.#tokens[place + side * distance];
      if (!token || token.kind === 'control' || token.kind === 'recording') break;
      if (token.kind === 'break' && (!apart || isFound())) break;
      if (token.kind === 'cell' && isFound()) break;
      if (token.kind === 'text') found.push(token);
    }
    const isShort = found.reduce((sum, { text }) => sum + text.trim().length, 0) <= MAX_NEARBY_TEXT;
    if (side < 0) found.reverse();
    return isFound() && isShort ? found : [];
  }
}

function take(tokens: readonly TextToken[]): string {
  const label = labelAmong(tokens.map(({ text }) => text).join(''));
  for (const token of tokens) token.text = '';
  return label;
}

function recordingOf({ element, labels }: Control): string | undefined {
  return element.attributes.voicefile || labels.map(voiceFileOf).find(Boolean);
}
