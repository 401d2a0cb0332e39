// Reads the body of a SPEAK into what is to be played.
import { parseDuration } from '../../../document/duration.js';
import type { Content, Element } from '../../../document/element.js';
import { createResource } from '../../../document/resource.js';
import { parseXml } from '../../../document/xml.js';

export type Part =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'break'; readonly milliseconds: number }
  | { readonly kind: 'mark'; readonly name: string };

/** A sentence, or as much of a long one as the voice should take at once. */
const SENTENCE = /\S.{0,238}?(?<!\b(?:[A-Z]|Mrs?|Ms|Dr|St))[.!?](?= [A-Z\d])|\S.{0,239}(?= |$)|\S{1,240}/g;
const STRENGTHS = new Map(
  Object.entries({ none: 0, 'x-weak': 50, weak: 150, medium: 300, strong: 600, 'x-strong': 1000 }),
);
const LONGEST_BREAK = 60_000;
const SPELLED = /^(vxml:)?(characters|letters|spell-out|digits|telephone|phone|number:digits)$/;
const UNSPOKEN = ['desc', 'lexicon', 'meta', 'metadata'];

export function readText(text: string): Part[] {
  const sentences = text.replace(/\s+/g, ' ').trim().match(SENTENCE) ?? [];
  return sentences.map((sentence) => ({ kind: 'text', text: sentence }));
}

/** Throws a `DocumentError`. */
export function readSsml(ssml: string): Part[] {
  const root = parseXml(createResource(new URL('mrcp:ssml'), Buffer.from(ssml), 'application/ssml+xml;charset=utf-8'));
  if (root.name !== 'speak') root.fail(`the root must be <speak>, not <${root.name}>`);
  const parts: Part[] = [];
  let text = '';
  const endText = (): void => {
    for (const part of readText(text)) parts.push(part);
    text = '';
  };
  for (const item of flatten(root)) {
    if (typeof item === 'string') {
      text += item;
    } else {
      endText();
      if (item) parts.push(item);
    }
  }
  endText();
  return parts;
}

/** Text runs on across elements such as `<prosody>`. A null ends a sentence. */
function flatten(item: Content): (string | Part | null)[] {
  if (typeof item === 'string') return [item];
  if (UNSPOKEN.includes(item.name)) return [];
  switch (item.name) {
    case 'mark':
      return [{ kind: 'mark', name: item.required('name') }];
    case 'break':
      return [{ kind: 'break', milliseconds: Math.min(lengthOf(item), LONGEST_BREAK) }];
    case 'sub':
      return [item.required('alias')];
    case 'say-as':
      return [sayAs(item)];
    case 'p':
    case 's':
    case 'paragraph':
    case 'sentence':
      return [null, ...item.content.flatMap(flatten), null];
    default:
      return item.content.flatMap(flatten);
  }
}

function lengthOf(pause: Element): number {
  const { time, strength = 'medium' } = pause.attributes;
  if (time !== undefined) return parseDuration(time) ?? pause.fail(`"${time}" is not a time, such as 300ms`);
  return STRENGTHS.get(strength) ?? pause.fail(`"${strength}" is not a strength of <break>`);
}

/** The voice reads numbers, times and money by itself. */
function sayAs({ attributes, text }: Element): string {
  const type = attributes['interpret-as'] ?? attributes.type ?? '';
  if (SPELLED.test(type) || attributes.format === 'digits')
    return (text.match(/[\p{L}\d]/gu) ?? []).join(' ').toUpperCase();
  if (type === 'ordinal' && /^\d+$/.test(text.trim())) return text.trim() + ordinalEnding(text.trim());
  return text;
}

function ordinalEnding(digits: string): string {
  return (digits.at(-2) !== '1' && ['th', 'st', 'nd', 'rd'][Number(digits.at(-1))]) || 'th';
}
