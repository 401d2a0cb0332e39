// The text that a document may speak, as far as it is known without running it.
import type { Element } from '../document/element.js';
import type { Position } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { parseXml } from '../document/xml.js';
import type { Mark, Passage, Words } from '../speech/passage.js';
import { compile } from '../vxml/document.js';
import { announcementOf, SSML, type Style, styleWithin } from '../vxml/markup.js';
import { styleOf, withPrompts } from '../vxml/prompts.js';

/** The elements whose bare text is a prompt. */
const SPEAKING = new Set(
  'block catch error field filled foreach help if initial noinput nomatch object record subdialog transfer'.split(' '),
);
const SILENT = ['desc', 'lexicon', 'meta', 'metadata'];
/** A file or a value is heard in place of these, or a pause. */
const INTERRUPTING = ['audio', 'break', 'value'];

export interface StaticPrompt {
  readonly position: Position;
  readonly passage: Passage;
}

/** A null stands where no recording could run on. */
type Part = Words | Mark | null;

/** Throws a `DocumentError`. */
export function staticPromptsOf(resource: Resource): StaticPrompt[] {
  const root = parseXml(resource);
  if (root.name === 'ccxml') return [...root.descendants()].flatMap(spokenByDialog);
  if (root.name !== 'vxml') root.fail(`this is neither CCXML nor VoiceXML: its root is <${root.name}>`);
  // As forms, menus have their keys.
  const owners = [
    ...root.elements.filter(({ name }) => name !== 'form' && name !== 'menu'),
    ...compile(resource).forms,
  ];
  return owners.flatMap((owner) => promptsWithin([owner, root]));
}

/** The built-in `text/plain` dialog, where its text is a literal without escapes. */
function spokenByDialog({ name, attributes, position }: Element): StaticPrompt[] {
  const [type, text] = [attributes.type, attributes.src].map(
    (code = '') => /^\s*(['"])((?:(?!\1)[^\\])*)\1\s*$/.exec(code)?.[2],
  );
  const speaks = ['dialogstart', 'dialogprepare'].includes(name) && type === 'text/plain';
  return speaks && text ? [{ position, passage: [{ kind: 'text', text }] }] : [];
}

/** `ancestry` starts with the innermost element. */
function promptsWithin(ancestry: readonly [Element, ...Element[]]): StaticPrompt[] {
  const [parent] = ancestry;
  const children = SPEAKING.has(parent.name) ? withPrompts(parent.content, parent) : parent.elements;
  const choices = ancestry.map((owner) => owner.children('choice', 'option')).find(({ length }) => length > 0) ?? [];
  return children.flatMap((child) => {
    if (child.name !== 'prompt') return promptsWithin([child, ...ancestry]);
    const parts = partsOf(child, styleOf(child, { ancestry }), choices);
    return passagesOf(parts).map((passage) => ({ position: child.position, passage }));
  });
}

function partsOf(parent: Element, style: Style, choices: readonly Element[]): Part[] {
  return parent.content.flatMap((item): Part[] => {
    if (typeof item === 'string') return [{ kind: 'text', text: item, ...style }];
    if (SILENT.includes(item.name)) return [];
    if (INTERRUPTING.includes(item.name)) return [null];
    if (item.name === 'mark') return [{ kind: 'mark', name: item.attributes.name ?? '' }];
    if (item.name === 'enumerate') return enumerated(item, style, choices);
    if (item.name === 'say-as' && item.elements.length > 0) return [null];
    const inner = SSML.includes(item.name) ? styleWithin(item, style) : style;
    return item.name === 'sub' ? [{ kind: 'text', text: item.text, ...inner }] : partsOf(item, inner, choices);
  });
}

function enumerated(enumerate: Element, style: Style, choices: readonly Element[]): Part[] {
  const template = enumerate.elements.length > 0 || enumerate.text.trim() ? partsOf(enumerate, style, []) : undefined;
  const labels = choices.map((choice) => (template ? choice.text : announcementOf(choice)));
  return [
    null,
    ...(template ?? []),
    ...labels.flatMap((text): Part[] => [null, { kind: 'text', text, ...style }]),
    null,
  ];
}

/** A passage is in one locale. */
function passagesOf(parts: readonly Part[]): Passage[] {
  const passages: (Words | Mark)[][] = [[]];
  let locale: string | undefined;
  for (const part of parts) {
    if (!part || (part.kind === 'text' && part.locale !== locale)) passages.push([]);
    if (part?.kind === 'text') locale = part.locale;
    if (part) passages.at(-1)?.push(part);
  }
  return passages.filter(({ length }) => length > 0);
}
