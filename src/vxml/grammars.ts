// Which grammars are active at a form item, and what a match of each does (§3.1).
import { Element } from '../document/element.js';
import { builtinGrammar, GrammarError } from '../grammar/builtin.js';
import type { Grammar } from '../grammar/grammar.js';
import { phrases } from '../grammar/phrases.js';
import { sequences } from '../grammar/sequences.js';
import { type Context, documentOf, literalOr } from './context.js';
import { resolveUrl } from './document.js';
import { eventFor, ThrownEvent } from './events.js';
import { fetching, localeOf, property } from './properties.js';

export interface ActiveGrammar {
  readonly grammar: Grammar;
  readonly weight?: number;
  /** The choice, link or form that a match leads to. Without one, a match fills the item. */
  readonly owner?: Element;
}

const UNIVERSALS = ['help', 'cancel', 'exit'];

/** Those that an element implies never change, so each is made once. */
const implied = new WeakMap<Element, readonly Grammar[]>();

/** What an item listens for, in order of precedence (§3.1.4). */
export async function activeGrammars(item: Element, context: Context): Promise<ActiveGrammar[]> {
  const { modal = String(item.name === 'record' || item.name === 'transfer') } = item.attributes;
  const outer =
    modal === 'true' ? [] : [...formGrammars(context), ...documentGrammars(context), ...universals(item, context)];
  const active = (await Promise.all([...itemGrammars(item, context), ...outer])).flat();
  if (active.length === 0 && (item.name === 'field' || item.name === 'initial'))
    throw new ThrownEvent('error.semantic', item.position, 'no grammar is active, so nothing could answer');
  const modes = property('inputmodes', context).split(/\s+/);
  if (!modes.includes('dtmf') && !modes.includes('voice'))
    throw new ThrownEvent('error.semantic', item.position, 'inputmodes must name dtmf, voice or both');
  return active.filter(({ grammar }) => modes.includes(grammar.mode));
}

type Group = Promise<ActiveGrammar[]>;

/** Its type's, and then the rest in document order. */
function itemGrammars(item: Element, context: Context): Group[] {
  const group = (element: Element): Group => {
    if (element.name === 'grammar') return ownedBy(undefined, load(element, context));
    return element.name === 'option' ? grammarsOf(element, context) : owned(element, context);
  };
  return [impliedGrammars(item, context), ...item.children('grammar', 'option', 'choice', 'link').map(group)];
}

function formGrammars(context: Context): Group[] {
  const form = context.items?.form;
  const group = (element: Element): Group =>
    element.name === 'link' ? owned(element, context) : ownedBy(form, load(element, context));
  return form?.children('grammar', 'link').map(group) ?? [];
}

/** The document's and then its root's: their links, and what other dialogs offer to the whole document. */
function documentGrammars(context: Context): Group[] {
  const { document, root, items } = context;
  return [document, root].flatMap((one) => {
    const others = one?.forms.filter((form) => form !== items?.form) ?? [];
    const inOrder = [...(one?.root.children('link') ?? []), ...others].sort(byPosition);
    return inOrder.flatMap((element) =>
      element.name === 'link' ? [owned(element, context)] : offeredBy(element, context),
    );
  });
}

function offeredBy(form: Element, context: Context): Group[] {
  const { scope } = form.attributes;
  const grammars = form.children('grammar').filter(({ attributes }) => (attributes.scope ?? scope) === 'document');
  const choices = scope === 'document' ? form.children('field').flatMap((field) => field.children('choice')) : [];
  return [
    ...grammars.map((grammar) => ownedBy(form, load(grammar, context))),
    ...choices.map((choice) => owned(choice, context)),
  ];
}

/** The words that the `universals` property turns on each throw the event of their name (§6.3.6). */
function universals({ position }: Element, context: Context): Group[] {
  const wanted = property('universals', context).split(/\s+/);
  return UNIVERSALS.filter((word) => wanted.includes(word) || wanted.includes('all')).map(async (event) => [
    { grammar: phrases(event, event), owner: new Element('link', { event }, [], position) },
  ]);
}

function byPosition({ position: a }: Element, { position: b }: Element): number {
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}

async function owned(owner: Element, context: Context): Group {
  return (await grammarsOf(owner, context)).map((one) => ({ ...one, owner }));
}

async function ownedBy(owner: Element | undefined, grammar: Promise<ActiveGrammar>): Group {
  return [{ ...(await grammar), owner }];
}

async function grammarsOf(owner: Element, context: Context): Group {
  const declared = owner.children('grammar').map((element) => load(element, context));
  return (await Promise.all([impliedGrammars(owner, context), ...declared])).flat();
}

async function impliedGrammars(owner: Element, context: Context): Group {
  const grammars = implied.get(owner) ?? impliedBy(owner, context);
  implied.set(owner, grammars);
  return grammars.map((grammar) => ({ grammar }));
}

/** A field's type, and the keys and words of an option, a choice or a link. */
function impliedBy(owner: Element, context: Context): Grammar[] {
  const { type, dtmf, value, accept } = owner.attributes;
  if (owner.name === 'field') return type === undefined ? [] : builtins(type, owner);
  const keys = dtmf?.replace(/\s+/g, '');
  const words = owner.name === 'choice' || owner.name === 'option' ? owner.text.replace(/\s+/g, ' ').trim() : '';
  const meaning = value ?? (words || keys);
  const options = { approximate: accept === 'approximate', language: localeOf(context) };
  const spoken = /[\p{L}\p{N}]/u.test(words) && owner.children('grammar').every(isForKeys);
  return [...(keys ? [sequences({ [keys]: meaning })] : []), ...(spoken ? [phrases(words, meaning, options)] : [])];
}

function isForKeys({ attributes: { mode, src } }: Element): boolean {
  return mode === 'dtmf' || (src?.startsWith('builtin:dtmf/') ?? false);
}

function builtins(type: string, field: Element): Grammar[] {
  try {
    const grammars = [builtinGrammar(type, 'dtmf'), builtinGrammar(type, 'voice')].filter((one) => one !== undefined);
    if (grammars.length > 0) return grammars;
  } catch (error) {
    throw error instanceof GrammarError ? new ThrownEvent('error.badfetch', field.position, error.message) : error;
  }
  throw new ThrownEvent('error.unsupported.builtin', field.position, `the type "${type}" is not supported`);
}

async function load(element: Element, context: Context): Promise<ActiveGrammar> {
  const { session, scope } = context;
  const document = documentOf(element, context);
  const { type, mode, weight } = element.attributes;
  try {
    const src = literalOr(element, 'src', 'srcexpr', scope);
    const request = fetching('grammar', element, context);
    const grammar = await (src === undefined
      ? session.grammars.inline(element, { ...request, base: document.base, language: localeOf(context) })
      : session.grammars.load(
          { ...request, url: resolveUrl(element, src, document.base) },
          { type, mode: mode === 'dtmf' || mode === 'voice' ? mode : undefined },
        ));
    if (grammar.foreign && src?.startsWith('builtin:') && !session.conversation.recognizes(localeOf(context))) {
      throw new ThrownEvent(
        'error.unsupported.builtin',
        element.position,
        'that built-in grammar needs a speech server',
      );
    }
    return { grammar, weight: Number(weight) > 0 ? Number(weight) : undefined };
  } catch (error) {
    throw eventFor(error, element);
  }
}
