import type { Element } from '../document/element.js';
import type { Data, Scope } from '../document/script/scope.js';
import type { Context } from './context.js';
import { FORM_ITEMS, INPUT_ITEMS } from './document.js';
import { at } from './events.js';

interface Counters {
  prompts: number;
  readonly events: Map<string, number>;
}

/** The variables and counters of one visit to a form. */
export class FormItems {
  readonly form: Element;
  readonly #scope: Scope;
  readonly #items: readonly Element[];
  readonly #counters = new Map<Element, Counters>();
  /** An item with no name has no variable that a script could see. */
  readonly #filledNameless = new Set<Element>();

  constructor(form: Element, dialogScope: Scope) {
    this.form = form;
    this.#scope = dialogScope;
    this.#items = form.children(...FORM_ITEMS);
  }

  get inputs(): Element[] {
    return this.#items.filter(({ name }) => INPUT_ITEMS.includes(name));
  }

  get inputNames(): string[] {
    return this.inputs.flatMap(({ attributes }) => attributes.name ?? []);
  }

  named(name: string): Element | undefined {
    return this.#items.find(({ attributes }) => attributes.name === name);
  }

  initialize(item: Element): void {
    const { name, expr } = item.attributes;
    if (name !== undefined) this.#scope.declare(name, expr);
    else if (expr !== undefined && this.#scope.test(`(${expr}) !== undefined`)) this.#filledNameless.add(item);
  }

  /** The first item that is unfilled and whose condition holds. */
  next(): Element | undefined {
    return this.#items.find((item) => {
      const { cond } = item.attributes;
      return at(item, () => !this.isFilled(item) && (cond === undefined || this.#scope.test(cond)));
    });
  }

  isFilled(item: Element): boolean {
    const { name } = item.attributes;
    return name === undefined ? this.#filledNameless.has(item) : this.#scope.isDefined(name);
  }

  fill(item: Element, value: Data, shadow?: Data): void {
    const { name } = item.attributes;
    if (name === undefined) {
      this.#filledNameless.add(item);
      return;
    }
    this.#scope.set(name, value);
    if (shadow !== undefined) this.#scope.set(`${name}$`, shadow);
  }

  /** With the very object that a variable of another scope holds. */
  fillFrom(item: Element, owner: Scope, variable: string): void {
    const { name } = item.attributes;
    if (name === undefined) this.#filledNameless.add(item);
    else this.#scope.share([name], owner, [variable]);
  }

  countersOf(item: Element): Counters {
    const counters = this.#counters.get(item) ?? { prompts: 0, events: new Map() };
    this.#counters.set(item, counters);
    return counters;
  }

  /** Empties all items and resets their counters, or does so for those whose variables have just been cleared. */
  clear(names?: readonly string[]): void {
    const named = names?.flatMap((name) => this.named(name.replace(/^dialog\./, '')) ?? []);
    // If one is still filled, its name meant a variable of a narrower scope.
    const chosen = named?.filter((item) => !this.isFilled(item)) ?? this.#items;
    for (const item of chosen) {
      if (item.attributes.name !== undefined) this.#scope.set(item.attributes.name, undefined);
      this.#filledNameless.delete(item);
      this.#counters.delete(item);
    }
  }
}

/** The context of one of the running form's items, or of the form itself, whichever item is running. */
export function within(item: Element | undefined, context: Context): Context {
  const outer = context.ancestry.slice(context.ancestry.findIndex(({ name }) => name === 'form'));
  return { ...context, ancestry: item ? [item, ...outer] : outer };
}
