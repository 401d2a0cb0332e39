// Which grammars are active at a form item, and what a match of each does (§3.1).
import type { Element } from '../document/element.js';
import { builtinGrammar, GrammarError } from '../grammar/builtin.js';
import type { Grammar } from '../grammar/grammar.js';
import { phrases } from '../grammar/phrases.js';
import { sequences } from '../grammar/sequences.js';
import { type Context, literalOr } from './context.js';
import { resolveUrl } from './document.js';
import { eventFor, ThrownEvent, unsupported } from './events.js';
import { fetching, localeOf, property } from './properties.js';

export interface ActiveGrammar {
  readonly grammar: Grammar;
  readonly weight?: number;
  /** The choice or link that a match follows. Without one, a match fills the field. */
  readonly leadsTo?: Element;
}

/** Those that an element implies never change, so each is made once. */
const implied = new WeakMap<Element, readonly Grammar[]>();

/** What a field listens for, in order of precedence (§3.1.4). */
export async function activeGrammars(field: Element, context: Context): Promise<ActiveGrammar[]> {
  const { ancestry, document } = context;
  const [formGrammar] = ancestry[1]?.children('grammar') ?? [];
  if (formGrammar) throw unsupported(formGrammar);
  const otherMenus = document.forms
    .filter((form) => form.attributes.scope === 'document' && form !== ancestry[1])
    .flatMap((menu) => menu.children('field').filter((choices) => choices.children('choice').length > 0));
  const owners = field.attributes.modal === 'true' ? [field] : [...ancestry, ...otherMenus];
  const exits = owners.flatMap((owner) => owner.children('choice', 'link'));
  const groups = await Promise.all([
    ...[field, ...field.children('option')].map((owner) => grammarsOf(owner, context)),
    ...exits.map(async (leadsTo) => (await grammarsOf(leadsTo, context)).map((one) => ({ ...one, leadsTo }))),
  ]);
  const modes = property('inputmodes', context).split(/\s+/);
  return groups.flat().filter(({ grammar }) => modes.includes(grammar.mode));
}

async function grammarsOf(owner: Element, context: Context): Promise<ActiveGrammar[]> {
  const own = implied.get(owner) ?? impliedBy(owner, context);
  implied.set(owner, own);
  const declared = await Promise.all(owner.children('grammar').map((element) => load(element, context)));
  return [...own.map((grammar) => ({ grammar })), ...declared];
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
  const { session, scope, document } = context;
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
    return { grammar, weight: Number(weight) > 0 ? Number(weight) : undefined };
  } catch (error) {
    throw eventFor(error, element);
  }
}
