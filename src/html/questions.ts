// How each kind of control is put to the caller.
import type { DialogContext, DialogServices } from '../call/dialog.js';
import type { Candidate } from '../call/input.js';
import type { PromptPart } from '../call/prompt.js';
import type { Element } from '../document/element.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import { builtinGrammar } from '../grammar/builtin.js';
import type { Grammar } from '../grammar/grammar.js';
import { sequences } from '../grammar/sequences.js';
import { resolve } from './addresses.js';
import type { Answers } from './answers.js';
import { anyKeys, grammarReference, POUND, phrasesOf, spoken } from './grammars.js';
import { has } from './markup.js';
import type { Page } from './page.js';
import type { CheckboxStep, ChoiceStep, EntryStep, FieldStep, Item } from './steps.js';
import { isSecret } from './submission.js';
import { type Talk, words } from './talk.js';
import { problemWith, REQUIRED, typeProblem } from './validity.js';
import { FORMATS, KEYED_TYPES, numberIn, stepOf } from './values.js';
import type { Wording } from './wording.js';

const MAX_KEYS = 256;
const MAX_READ_BACK = 200;
const MUST_AGREE = 'The answer must be yes to go on.';
const NOT_A_CHOICE = 'Sorry, that is not one of the choices.';

/** What a call has for all its pages. */
export interface Browser {
  readonly context: DialogContext;
  readonly grammars: DialogServices['grammars'];
  readonly talk: Talk;
}

/** How far a form's constraints hold. With `whenGiven`, a required field may be left empty for now. */
export type Strictness = 'full' | 'whenGiven' | 'none';

export interface Menu<Chosen extends Item> {
  readonly element: Element;
  readonly label?: Wording;
  readonly items: readonly Chosen[];
  /** What the pound key does, as in "To continue", if it does anything. */
  readonly pass?: string;
  /** Said if it does nothing. */
  readonly refusal?: string;
  readonly passesOnSilence?: boolean;
}

export class Questions {
  readonly #browser: Browser;
  readonly #page: Page;
  readonly #answers: Answers;

  constructor(browser: Browser, page: Page, answers: Answers) {
    this.#browser = browser;
    this.#page = page;
    this.#answers = answers;
  }

  /** Its recording, or else `text`. */
  partsOf({ voiceFile, text: own }: Wording, text = asSentence(own)): PromptPart[] {
    const fallback = own ? [words(text, this.#page.locale)] : [];
    const url = voiceFile && resolve(voiceFile, this.#page);
    return url ? [{ kind: 'audio', request: this.#requestFor(url), fallback }] : fallback;
  }

  ask(step: FieldStep, strictness: Strictness): Promise<void> {
    if (step.kind === 'entry') return this.#askEntry(step, strictness);
    return step.kind === 'checkbox' ? this.#askCheckbox(step, strictness) : this.#askChoice(step, strictness);
  }

  /** Why a browser would not send the field as it stands. */
  problemIn(step: FieldStep): string | undefined {
    const { control, element } = step;
    if (step.kind === 'entry')
      return problemWith(control, this.#answers.textOf(control), this.#answers.isTyped(control));
    if (this.isFilled(step)) return undefined;
    if (step.kind === 'choice') return step.required ? REQUIRED : undefined;
    return has(element, 'required') ? MUST_AGREE : undefined;
  }

  isFilled(step: FieldStep): boolean {
    if (step.kind === 'entry') return this.#answers.textOf(step.control) !== '';
    return (step.kind === 'choice' ? step.members : [step.element]).some((one) => this.#answers.isChosen(one));
  }

  /** Nothing if the caller passes. */
  async choose<Chosen extends Item>(menu: Menu<Chosen>): Promise<Chosen | undefined> {
    const { element, label, items, pass, refusal = NOT_A_CHOICE } = menu;
    const { locale } = this.#page;
    const offer = ({ heading, label, keys }: Item): PromptPart[] => [
      ...(heading ? this.partsOf({ text: heading }) : []),
      ...(locale ? this.partsOf(label) : this.partsOf(label, `For ${label.text.replace(/[.!?]+$/, '')},`)),
      words(`press ${keys === '*' ? 'star' : keys}.`),
    ];
    const phrases = items.flatMap((item) =>
      [item.label.text, ...phrasesOf(item.element)].map((phrase) => [phrase, item.keys] as const),
    );
    const passing = pass && !locale ? ['continue', 'skip', 'keep', 'done'].map((word) => [word, POUND] as const) : [];
    let chosen: Chosen | undefined;
    await this.#browser.talk.ask({
      parts: [
        ...(label ? this.partsOf(label) : []),
        ...items.flatMap(offer),
        ...(pass ? [words(`${pass}, press pound.`)] : []),
      ],
      position: element.position,
      grammars: [
        sequences(Object.fromEntries(items.map(({ keys }) => [keys, keys]))),
        spoken([...phrases, ...passing], locale),
      ],
      locale,
      passable: menu.passesOnSilence,
      endsEarly: () => items.some(({ keys }) => keys.length > 1),
      accept(answer) {
        chosen = items.find(({ keys }) => keys === String(answer?.interpretation));
        return chosen || (pass && !answer) ? undefined : refusal;
      },
    });
    return chosen;
  }

  async #askChoice(step: ChoiceStep, strictness: Strictness): Promise<void> {
    const answers = this.#answers;
    let label = step.label;
    for (;;) {
      const kept = step.items.filter(({ element }) => answers.isChosen(element)).map(({ label }) => label.text);
      const mayPass = strictness !== 'full' || !this.problemIn(step);
      const pass = kept.length > 0 ? `To keep ${kept.join(' and ').slice(0, MAX_READ_BACK)}` : 'To skip';
      const chosen = await this.choose({ ...step, label, pass: mayPass ? pass : undefined, refusal: REQUIRED });
      if (!chosen) return;
      if (!step.multiple) {
        for (const member of [...step.members, ...step.control.options.map(({ element }) => element)])
          answers.choose(member, member === chosen.element);
        return;
      }
      const adds = !answers.isChosen(chosen.element);
      answers.choose(chosen.element, adds);
      label = { text: `${adds ? 'Added' : 'Removed'} ${chosen.label.text}` };
    }
  }

  #askCheckbox(step: CheckboxStep, strictness: Strictness): Promise<void> {
    const { element, label } = step;
    const { locale } = this.#page;
    const keeping = this.isFilled(step) ? ' To keep yes, press pound.' : '';
    const phrases = phrasesOf(element).map((phrase) => [phrase, 'true'] as const);
    return this.#browser.talk.ask({
      parts: [...this.partsOf(label), words(`For yes, press 1. For no, press 2.${keeping}`)],
      position: element.position,
      grammars: [
        builtinGrammar('boolean'),
        locale ? undefined : builtinGrammar('boolean', 'voice'),
        phrases[0] && spoken(phrases, locale),
      ].filter((one) => one !== undefined),
      locale,
      accept: (answer) => {
        if (answer) this.#answers.choose(element, String(answer.interpretation) === 'true');
        return strictness === 'full' ? this.problemIn(step) : undefined;
      },
    });
  }

  async #askEntry(step: EntryStep, strictness: Strictness): Promise<void> {
    const { element, control, label } = step;
    const format = FORMATS[control.type];
    const secret = isSecret(control);
    const limit = format ? format.length : numberIn(element, 'maxlength');
    const most = limit && limit > 0 ? Math.min(limit, MAX_KEYS) : MAX_KEYS;
    const own = await this.#grammarOf(element);
    const takesKeys = own?.mode !== 'dtmf' && KEYED_TYPES.includes(control.type);
    const isNumber = format?.noun === 'number';
    const isNumeric = control.type === 'tel' || element.attributes.inputmode === 'numeric';
    const builtIn =
      !own && !this.#page.locale && (isNumber || isNumeric)
        ? builtinGrammar(isNumber ? 'number' : 'digits', 'voice')
        : undefined;
    const point = isNumber && !Number.isInteger(stepOf(element)) ? ' For the decimal point, press star.' : '';
    const byKeys =
      format?.hint ??
      `${most < MAX_KEYS ? `Enter up to ${most} digits` : 'Enter it on the keypad'}, then press pound.${point}`;
    const how =
      own?.mode === 'voice' ? (takesKeys ? 'Say it, or key it in and press pound.' : 'Please say it.') : byKeys;
    const current = this.#answers.textOf(control);
    const kept = secret || current.length > MAX_READ_BACK ? 'what is there' : current;
    const mayPass = strictness !== 'full' || !this.problemIn(step);
    const passing = mayPass ? ` To ${current.trim() ? `keep ${kept}` : 'skip'}, just press pound.` : '';
    return this.#browser.talk.ask({
      parts: [...this.partsOf(label), words(how + passing)],
      position: element.position,
      grammars: [own ?? builtIn, takesKeys ? anyKeys(most) : undefined].filter((one) => one !== undefined),
      locale: this.#page.locale,
      secret,
      endsEarly: (keys) => keys.length === most || own?.match(keys).extensible === false,
      accept: (answer) => {
        if (!answer) return strictness === 'full' ? this.problemIn(step) : undefined;
        const text = textIn(answer, control.name);
        const value = format && /^[\d*]+$/.test(text) ? format.fromKeys(text) : text;
        const problem =
          typeProblem(control, value) ?? (strictness === 'none' ? undefined : problemWith(control, value, true));
        if (!problem) this.#answers.type(control, value);
        return problem;
      },
    });
  }

  /** One that cannot be loaded leaves the caller with the keys. */
  async #grammarOf(element: Element): Promise<Grammar | undefined> {
    const { grammars, context } = this.#browser;
    const [reference, phrases] = [grammarReference(element), phrasesOf(element)];
    if (phrases.length > 0)
      return spoken(
        phrases.map((phrase) => [phrase, phrase]),
        this.#page.locale,
      );
    if (reference === undefined) return undefined;
    try {
      return await grammars.load(this.#requestFor(resolve(reference, this.#page) ?? element.fail('a malformed URL')));
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      context.log.warn(`grammar skipped: ${error.message}`);
      return undefined;
    }
  }

  #requestFor(url: URL): FetchRequest {
    const { cookies, signal } = this.#browser.context;
    return { url, referrer: this.#page.url, cookies, signal };
  }
}

function asSentence(text: string): string {
  return /[\p{L}\p{N})]$/u.test(text) ? `${text}.` : text;
}

/** A grammar's meaning, or the part of it that is named after the field, or else the words. */
function textIn({ interpretation, utterance }: Candidate, name: string): string {
  const isRecord = typeof interpretation === 'object' && interpretation !== null;
  const meaning = isRecord ? Object.entries(interpretation).find(([slot]) => slot === name)?.[1] : interpretation;
  return ['string', 'number', 'boolean'].includes(typeof meaning) ? String(meaning) : utterance;
}
