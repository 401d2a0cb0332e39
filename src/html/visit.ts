// One caller's way through one page.
import type { Element } from '../document/element.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { within } from '../runtime/clock.js';
import { fragmentOf, isWithin, numberOf } from './addresses.js';
import { Answers } from './answers.js';
import type { Control } from './controls.js';
import { isOutOfReach, submits } from './form-steps.js';
import { has } from './markup.js';
import type { Page } from './page.js';
import { type Browser, Questions, type Strictness } from './questions.js';
import { type ButtonsStep, type FieldStep, isField, type LinksStep, type Step } from './steps.js';
import { isSecret, requestOf, settingOf, valuesOf } from './submission.js';
import { Ending, words } from './talk.js';

/** Where the caller leaves a page for, and by which element. */
export type Departure = { readonly element: Element } & (
  | { readonly request: FetchRequest }
  | { readonly number: string }
);

export class Visit {
  readonly page: Page;
  readonly #browser: Browser;
  readonly #mayDial: boolean;
  readonly #answers: Answers;
  readonly #questions: Questions;
  /** The forms of which the caller has filled in something since they were last sent. */
  readonly #begun = new Set<Element | undefined>();
  #submitted?: DataRecord;
  #next: number;

  constructor(browser: Browser, page: Page, { url, mayDial }: { readonly url: URL; readonly mayDial: boolean }) {
    this.page = page;
    this.#browser = browser;
    this.#mayDial = mayDial;
    this.#answers = new Answers(page);
    this.#questions = new Questions(browser, page, this.#answers);
    this.#next = page.anchors.get(fragmentOf(url)) ?? 0;
    browser.context.hide(page.controls.all.filter(isSecret).map(({ value }) => value));
  }

  /** What was last submitted here, or else all the page's fields if the caller has answered any. */
  get fields(): DataRecord | undefined {
    return this.#submitted ?? (this.#answers.isEmpty ? undefined : valuesOf(this.page.controls.all, this.#answers));
  }

  /** Gives nothing at the end of the page. If a departure fails, the next run starts at the menu that led to it. */
  async run(): Promise<Departure | undefined> {
    const { steps, refresh } = this.page;
    const { clock, conversation } = this.#browser.context;
    const since = clock.now();
    for (let step = steps[this.#next]; step && refresh?.delay !== 0; step = steps[this.#next]) {
      const at = this.#next++;
      const departure = await this.#take(step);
      if (!departure) continue;
      this.#next = at;
      return departure;
    }
    if (!refresh) return undefined;
    await this.#browser.talk.read();
    await within(clock, Math.max(since + refresh.delay - clock.now(), 0), conversation.closed);
    return { element: refresh.element, request: { url: refresh.url } };
  }

  async #take(step: Step): Promise<Departure | undefined> {
    if (step.kind === 'links') return this.#offerLinks(step);
    if (step.kind === 'buttons') return this.#offerButtons(step);
    if (step.kind !== 'text') await this.#ask(step, this.#strictnessOf(step.control.form));
    else await this.#browser.talk.say(this.#questions.partsOf(step.label, step.label.text), step.element.position);
    return undefined;
  }

  async #ask(step: FieldStep, strictness: Strictness): Promise<void> {
    const { type, name, form } = step.control;
    this.#browser.context.step(`${type} ${name}`.trim(), step.element.position);
    await this.#questions.ask(step, strictness);
    if (step.kind === 'checkbox' || this.#questions.isFilled(step)) this.#begun.add(form);
  }

  /** A caller must be able to get past an empty field to a button such as Cancel. */
  #strictnessOf(form: Element | undefined): Strictness {
    if (form && has(form, 'novalidate')) return 'none';
    return this.#controlsOf(form).some(({ element, usable }) => usable && has(element, 'formnovalidate'))
      ? 'whenGiven'
      : 'full';
  }

  async #offerLinks({ element, items: all }: LinksStep): Promise<Departure | undefined> {
    const items = all.filter(({ url }) => this.#mayDial || !numberOf(url));
    if (items.length === 0) return undefined;
    this.#browser.context.step('links', element.position);
    const pass = this.#pass();
    const link = await this.#questions.choose({ element, items, pass, passesOnSilence: pass !== undefined });
    if (!link) return undefined;
    const number = numberOf(link.url);
    if (number) return { element: link.element, number };
    if (!isWithin(link.url, this.page)) return { element: link.element, request: { url: link.url } };
    this.#browser.context.step(`link ${link.url.hash}`, link.element.position);
    this.#next = this.page.anchors.get(fragmentOf(link.url)) ?? 0;
    return undefined;
  }

  /** A form's only button is pressed unasked, but only after the caller has filled something in, and only once. */
  async #offerButtons({ element, form, items }: ButtonsStep): Promise<Departure | undefined> {
    const byEnter = { element, keys: '1', label: { text: 'Submit' }, control: this.#controlsOf(form).find(submits) };
    const offered: readonly (typeof byEnter)[] = items.length > 0 ? items : [byEnter];
    const isObvious = this.#begun.delete(form) && offered.length === 1;
    this.#browser.context.step('buttons', element.position);
    const button = isObvious
      ? offered[0]
      : await this.#questions.choose({ element, items: offered, pass: this.#pass() });
    if (!button) return undefined;
    if (button.control?.type !== 'reset') return this.#submit(form, button.element, button.control);
    this.#browser.context.step('reset', button.element.position);
    this.#answers.reset(form);
    this.#next = this.page.steps.findIndex((step) =>
      isField(step) ? step.control.form === form : step.element === element,
    );
    await this.#browser.talk.say([words('The form has been reset.')], button.element.position);
    return undefined;
  }

  async #submit(form: Element, element: Element, submitter?: Control): Promise<Departure> {
    if (settingOf('novalidate', form, submitter) === undefined) await this.#validate(form);
    this.#begun.delete(form);
    this.#submitted = valuesOf(this.#controlsOf(form), this.#answers, submitter);
    if (settingOf('method', form, submitter)?.toLowerCase() === 'dialog') throw new Ending('end');
    return { element, request: requestOf(this.page, form, this.#answers, submitter) };
  }

  /** Goes back to the fields that were passed over, as a browser points to them. */
  async #validate(form: Element): Promise<void> {
    const impossible = this.#controlsOf(form).find(
      (one) => one.usable && isOutOfReach(one) && has(one.element, 'required') && !one.value,
    );
    if (impossible) throw new DocumentError(impossible.element.position, 'this field is required, and cannot be keyed');
    for (const step of this.page.steps.filter(isField).filter(({ control }) => control.form === form)) {
      const problem = this.#questions.problemIn(step);
      if (!problem) continue;
      await this.#browser.talk.say([words(problem)], step.element.position);
      await this.#ask(step, 'full');
    }
  }

  #controlsOf(form: Element | undefined): Control[] {
    return this.page.controls.all.filter((control) => control.form === form);
  }

  #pass(): string | undefined {
    return this.#next < this.page.steps.length || this.page.refresh ? 'To continue' : undefined;
  }
}
