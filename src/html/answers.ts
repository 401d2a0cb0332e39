import type { Element } from '../document/element.js';
import type { Control } from './controls.js';
import type { Page } from './page.js';

/** What one caller has made of a page's controls. */
export class Answers {
  readonly #page: Page;
  readonly #texts = new Map<Element, string>();
  readonly #chosen = new Map<Element, boolean>();

  constructor(page: Page) {
    this.#page = page;
  }

  get isEmpty(): boolean {
    return this.#texts.size + this.#chosen.size === 0;
  }

  textOf({ element, value }: Control): string {
    return this.#texts.get(element) ?? value;
  }

  isTyped({ element }: Control): boolean {
    return this.#texts.has(element);
  }

  isChosen(element: Element): boolean {
    return this.#chosen.get(element) ?? this.#page.controls.chosen.has(element);
  }

  type({ element }: Control, text: string): void {
    this.#texts.set(element, text);
  }

  choose(element: Element, chosen: boolean): void {
    this.#chosen.set(element, chosen);
  }

  reset(form: Element): void {
    for (const control of this.#page.controls.all.filter((one) => one.form === form)) {
      this.#texts.delete(control.element);
      for (const { element } of [control, ...control.options]) this.#chosen.delete(element);
    }
  }
}
