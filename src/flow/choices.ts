// Questions whose answer is one of a few.
import type { Data } from '../document/script/scope.js';
import { isKeys } from '../grammar/words.js';
import type { Prompt } from './prompts.js';
import { Definition, type Kind, type Question, type QuestionOptions } from './question.js';

export interface ChoiceOptions<Item> extends QuestionOptions<Item> {
  /** What an item is called. Items that are not text or numbers need it. */
  label?(item: Item): string;
  /** What the caller may say for it, besides its label. */
  phrases?(item: Item): readonly string[];
  /** By default the items are numbered from 1. */
  key?(item: Item): string | undefined;
  /** Whether the items always follow the prompt, as in a menu. */
  readonly readOut?: boolean;
}

/** An option of a menu, or a command. Its name is what the caller says. */
export interface MenuOption {
  readonly key?: string;
  /** What the caller may also say. */
  readonly phrases?: readonly string[];
}

/** Keys 1 and 2 are yes and no. */
export function yesNo(prompt: Prompt, options: QuestionOptions<boolean> = {}): Question<boolean> {
  return new Definition(prompt, options, {
    voice: ({ phrases }) => [phrases.yes, phrases.no],
    keys: [['1'], ['2']],
    parse: (index) => Number(index) === 0,
    adopt: (meaning) => ({ true: true, yes: true, false: false, no: false })[String(meaning)],
    readBack: (value, { phrases }) => (value ? phrases.yes : phrases.no).slice(0, 1),
    hint: ({ yesNoKeys }) => yesNoKeys,
  });
}

/** One of the items. They are read out in keys-only mode, and as help. */
export function choice<const Item>(
  prompt: Prompt,
  items: readonly Item[],
  options: ChoiceOptions<Item> = {},
): Question<Item> {
  return new Definition(prompt, options, choiceOf(items, options));
}

export function menu<Name extends string>(
  prompt: Prompt,
  entries: readonly Name[] | Readonly<Record<Name, MenuOption>>,
  options: QuestionOptions<Name> = {},
): Question<Name> {
  const byName = new Map<Name, MenuOption>(
    Array.isArray(entries) ? entries.map((name) => [name, {}]) : (Object.entries(entries) as [Name, MenuOption][]),
  );
  const kind = choiceOf([...byName.keys()], {
    key: (name) => byName.get(name)?.key,
    phrases: (name) => byName.get(name)?.phrases ?? [],
    readOut: true,
  });
  return new Definition(prompt, options, kind);
}

export function checkedKey(key: string, owner: string): string {
  if (typeof key === 'string' && isKeys(key)) return key;
  throw new TypeError(`the key of "${owner}" must be text of 0 to 9, * and #, not ${JSON.stringify(key)}`);
}

function choiceOf<Item>(items: readonly Item[], options: ChoiceOptions<Item>): Kind<Item> {
  const { label = plainLabel, phrases = () => [], key } = options;
  if (items.length === 0) throw new RangeError('there is nothing to choose from');
  const given = items.map((item) => key?.(item));
  const twice = given.find((one, index) => one !== undefined && given.indexOf(one) < index);
  if (twice) throw new RangeError(`two options have the key ${twice}`);
  let last = 0;
  const nextFree = (): string => (given.includes(String(++last)) ? nextFree() : String(last));
  const entries = items.map((item, index) => ({
    item,
    names: [label(item), ...phrases(item)],
    key: checkedKey(given[index] ?? nextFree(), label(item)),
  }));
  const isNamed = (meaning: Data) => (name: string) => name.toLowerCase() === String(meaning).toLowerCase();
  return {
    voice: () => entries.map(({ names }) => names),
    keys: entries.map(({ key }) => [key]),
    isEntry: entries.some(({ key }) => key.length > 1),
    parse: (index) => entries[Number(index)]?.item,
    adopt: (meaning) => entries.find(({ item, names }) => item === meaning || names.some(isNamed(meaning)))?.item,
    alwaysHints: options.readOut,
    readBack: label,
    hint: ({ option }, keysOnly) => entries.map(({ item, key }) => option(label(item), key, keysOnly)),
  };
}

function plainLabel(item: unknown): string {
  if (typeof item === 'string' || typeof item === 'number') return String(item);
  throw new TypeError('a choice among objects needs the option "label"');
}
