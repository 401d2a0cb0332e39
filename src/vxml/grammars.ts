import type { Element } from '../document/element.js';
import { builtinGrammar, GrammarError } from '../grammar/builtin.js';
import type { Grammar } from '../grammar/grammar.js';
import { sequences } from '../grammar/sequences.js';
import type { Context } from './context.js';
import { ThrownEvent, unsupported } from './events.js';

export interface ActiveGrammar {
  readonly grammar: Grammar;
  /** The choice or link that a match follows. Without one, a match fills the field. */
  readonly leadsTo?: Element;
}

/** What a field listens for, in order of precedence (§3.1.4). */
export function activeGrammars(field: Element, { ancestry, document }: Context): ActiveGrammar[] {
  const { modal } = field.attributes;
  // A transfer's type is no grammar.
  const type = field.name === 'field' ? field.attributes.type : undefined;
  const formGrammar = ancestry[1]?.children('grammar').find((grammar) => declared(grammar).length > 0);
  if (formGrammar) throw unsupported(formGrammar);
  const otherMenus = document.forms
    .filter((form) => form.attributes.scope === 'document' && form !== ancestry[1])
    .flatMap((menu) => menu.children('field').filter((choices) => choices.children('choice').length > 0));
  const own = [
    ...(type === undefined ? [] : [builtin(type, field)]),
    ...field.children('grammar').flatMap(declared),
    ...field.children('option').flatMap(keysOf),
  ];
  const exits = (modal === 'true' ? [field] : [...ancestry, ...otherMenus])
    .flatMap((owner) => owner.children('choice', 'link'))
    .flatMap((leadsTo) =>
      [...keysOf(leadsTo), ...leadsTo.children('grammar').flatMap(declared)].map((grammar) => ({ grammar, leadsTo })),
    );
  return [...own.map((grammar) => ({ grammar })), ...exits];
}

/** The grammar in the `dtmf` attribute of an option, a choice or a link. */
function keysOf({ attributes: { dtmf, value }, text }: Element): Grammar[] {
  const keys = dtmf?.replace(/\s+/g, '');
  return keys ? [sequences({ [keys]: value ?? (text.trim() || keys) })] : [];
}

/** A voice grammar is left out: with no recognizer it could never match. */
function declared(grammar: Element): Grammar[] {
  const { src = '', mode } = grammar.attributes;
  const type = /^builtin:dtmf\/(.+)/.exec(src)?.[1];
  if (type) return [builtin(type, grammar)];
  if (mode !== 'dtmf') return [];
  throw new ThrownEvent('error.unsupported.format', grammar.position, 'only built-in key grammars are supported');
}

function builtin(type: string, element: Element): Grammar {
  try {
    const grammar = builtinGrammar(type);
    if (grammar) return grammar;
  } catch (error) {
    throw error instanceof GrammarError ? new ThrownEvent('error.badfetch', element.position, error.message) : error;
  }
  throw new ThrownEvent('error.unsupported.builtin', element.position, `the type "${type}" is not supported`);
}
