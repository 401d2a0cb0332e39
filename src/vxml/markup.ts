// Turns a prompt's content into the parts that the prompt queue takes.
import type { PromptPart, Words } from '../call/prompt.js';
import type { Element } from '../document/element.js';
import { type Context, literalOr } from './context.js';
import { resolveUrl } from './document.js';
import { at, ThrownEvent } from './events.js';
import { iterate } from './foreach.js';
import { fetching, readTime } from './properties.js';
import { choiceWithin } from './recording-choice.js';

const PAUSES: Record<string, number> = {
  none: 0,
  'x-weak': 100,
  weak: 200,
  medium: 400,
  strong: 700,
  'x-strong': 1200,
};
const MAX_PARTS = 5000;
/** These go to the synthesizer as they are. Any other element, such as a vendor's, leaves its text. */
export const SSML = ['emphasis', 'lang', 'p', 'phoneme', 'prosody', 's', 'say-as', 'sub', 'token', 'voice', 'w'];

/** How the words at some place in a prompt are spoken. */
export type Style = Omit<Words, 'kind' | 'text'>;
type Renderer = (element: Element, context: Context, style: Style) => PromptPart[];

const words = (text: string, style: Style): Words[] => [{ kind: 'text', text, ...style }];

const RENDERERS = new Map<string, Renderer>(
  Object.entries({
    ...Object.fromEntries(SSML.map((name) => [name, marked])),
    value(element, { scope, session }, style) {
      const text = scope.text(element.required('expr'));
      const samples = session.recordings.samplesOf(text, element);
      return samples ? [{ kind: 'clip', samples }] : words(text, style);
    },
    audio,
    enumerate,
    break: (element) => {
      const { time, strength = 'medium' } = element.attributes;
      return [
        { kind: 'silence', milliseconds: time ? readTime(time, element) : Number(PAUSES[strength] ?? PAUSES.medium) },
      ];
    },
    mark: (element, { scope }) => [{ kind: 'mark', name: literalOr(element, 'name', 'nameexpr', scope) ?? '' }],
    foreach(element, context, style) {
      const parts: PromptPart[] = [];
      for (const _ of iterate(element, context.scope)) {
        if (parts.push(...partsOf(element, context, style)) > MAX_PARTS)
          throw new ThrownEvent('error.noresource', element.position, 'the prompt is too long');
      }
      return parts;
    },
    desc: () => [],
    lexicon: () => [],
    meta: () => [],
    metadata: () => [],
  } satisfies Record<string, Renderer>),
);

export function partsOf(parent: Element, context: Context, outer: Style): PromptPart[] {
  const lexicons = parent
    .children('lexicon')
    .map((one) => resolveUrl(one, one.required('uri'), context.document.base).href);
  const style = lexicons.length > 0 ? { ...outer, lexicons } : outer;
  const parts = parent.content.flatMap((item) =>
    typeof item === 'string'
      ? words(item, style)
      : at(item, () => (RENDERERS.get(item.name) ?? partsOf)(item, context, style)),
  );
  const merged: PromptPart[] = [];
  for (const part of parts) {
    const last = merged.at(-1);
    const continues = part.kind === 'text' && last?.kind === 'text' && last.markup === part.markup;
    if (continues) merged[merged.length - 1] = { ...last, text: last.text + part.text };
    else merged.push(part);
  }
  return merged;
}

/** For one of the `SSML` elements. */
export function styleWithin(element: Element, outer: Style): Style {
  const standard = Object.entries(element.attributes).filter(([name]) => /^(xml:lang|(?!xml)[\w-]+)$/.test(name));
  const markup = [...(outer.markup ?? []), { name: element.name, attributes: Object.fromEntries(standard) }];
  const locale = element.attributes['xml:lang'] ?? outer.locale;
  return { ...outer, markup, locale, recordings: choiceWithin(element, outer.recordings) };
}

function marked(element: Element, context: Context, outer: Style): PromptPart[] {
  const style = styleWithin(element, outer);
  const speaksAlone = element.content.length === 0 && ['sub', 'phoneme'].includes(element.name);
  return speaksAlone ? words('', style) : partsOf(element, context, style);
}

function audio(element: Element, context: Context, style: Style): PromptPart[] {
  const { src = context.scope.evaluate(element.required('expr')) } = element.attributes;
  // An undefined expression drops the element, with its alternate content (§4.1.3).
  if (src === undefined || src === null) return [];
  const samples = context.session.recordings.samplesOf(src, element);
  if (samples) return [{ kind: 'clip', samples }];
  const request = {
    url: resolveUrl(element, String(src), context.document.base),
    ...fetching('audio', element, context),
  };
  return [{ kind: 'audio', request, locale: style.locale, fallback: partsOf(element, context, style) }];
}

function enumerate(element: Element, context: Context, style: Style): PromptPart[] {
  const choices = context.ancestry[0]?.children('choice', 'option') ?? [];
  if (choices.length === 0)
    throw new ThrownEvent('error.semantic', element.position, 'there are no choices to enumerate');
  const templated = element.elements.length > 0 || element.text.trim() !== '';
  return choices.flatMap((choice) => {
    if (!templated) return words(announcementOf(choice), style);
    const scope = context.scope.child();
    scope.set('_prompt', labelOf(choice));
    scope.set('_dtmf', choice.attributes.dtmf);
    return [...partsOf(element, { ...context, scope }, style), ...words(' ', style)];
  });
}

/** What an empty `<enumerate>` says of a choice. */
export function announcementOf(choice: Element): string {
  const { dtmf } = choice.attributes;
  return dtmf ? ` For ${labelOf(choice)}, press ${dtmf}. ` : ` ${labelOf(choice)}. `;
}

function labelOf(choice: Element): string {
  return choice.text.replace(/\s+/g, ' ').trim();
}
