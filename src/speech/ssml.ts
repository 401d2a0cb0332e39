// A passage as a speech server takes it, and as a voice that knows no markup does.
import { isEnglish, readSayAs, typeOf } from './library/english/readings.js';
import { blockOf, type Passage, type Tag, type Words } from './passage.js';

const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };

/** Each mark is named by its place in the passage. */
export function toSsml(passage: Passage, locale: string): string {
  const lexicons = new Set(passage.flatMap((part) => (part.kind === 'text' && part.lexicons) || []));
  let xml = [...lexicons].map((uri) => `<lexicon uri="${escaped(uri)}"/>`).join('');
  let open: readonly Tag[] = [];
  const standWithin = (markup: readonly Tag[]): void => {
    let shared = 0;
    while (shared < open.length && open[shared] === markup[shared]) shared++;
    for (const { name } of open.slice(shared).reverse()) xml += `</${name}>`;
    for (const tag of markup.slice(shared)) xml += openingOf(tag);
    open = markup;
  };
  for (const [index, part] of passage.entries()) {
    const next = passage.slice(index).find((later) => later.kind === 'text');
    // A mark may not stand within say-as and its like, so it stays within only what both sides share.
    if (part.kind === 'mark') standWithin(open.filter((tag) => next?.markup?.includes(tag)));
    else standWithin(part.markup ?? []);
    xml += part.kind === 'mark' ? `<mark name="${index}"/>` : escaped(part.text);
  }
  standWithin([]);
  const root = { version: '1.0', xmlns: 'http://www.w3.org/2001/10/synthesis', 'xml:lang': locale };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${openingOf({ name: 'speak', attributes: root })}${xml}</speak>`;
}

/**
 * Markup that changes what is said is applied, and the rest leaves its text. Given the `locale` of words that name
 * none, English `<say-as>` becomes words. Otherwise it keeps its digits, by which a transcript finds a secret to mask.
 */
export function toPlainText(passage: Passage, { locale }: { locale?: string } = {}): string {
  const all = passage.filter((part) => part.kind === 'text');
  const spoken = all.map((words, index) => {
    const next = all[index + 1];
    const endsBlock = blockOf(words) && blockOf(words) !== (next && blockOf(next));
    const text = readOut(words, all[index - 1], locale && (words.locale ?? locale));
    return endsBlock ? `${text.trimEnd().replace(/(?<=[\p{L}\p{N}])$/u, '.')} ` : text;
  });
  return spoken.join('').replace(/\s+/g, ' ').trim();
}

function readOut(words: Words, before: Words | undefined, locale?: string): string {
  const { text, markup = [] } = words;
  const sub = markup.find(({ name }) => name === 'sub');
  if (sub) return before?.markup?.includes(sub) ? '' : (sub.attributes.alias ?? text);
  const sayAs = markup.findLast(({ name }) => name === 'say-as');
  const gap = blockOf(words) !== (before && blockOf(before)) ? ' ' : '';
  return gap + (sayAs ? interpreted(text, sayAs, locale) : text);
}

/** Any voice can read single digits and letters, so those need no language. */
function interpreted(text: string, sayAs: Tag, locale?: string): string {
  const [type, spelled] = [typeOf(sayAs), [...text].join(' ')];
  if (type === 'digits' || type === 'characters') return spelled;
  const reading = locale && isEnglish(locale) && readSayAs(text, sayAs, locale);
  if (reading) return text.replace(text.trim(), reading);
  return type === 'telephone' ? spelled : text;
}

function openingOf({ name, attributes }: Tag): string {
  const written = Object.entries(attributes).map(([key, value = '']) => ` ${key}="${escaped(value)}"`);
  return `<${name}${written.join('')}>`;
}

/** Control characters and halves of surrogate pairs cannot stand in XML at all. */
function escaped(text: string): string {
  return text.replace(/[<>&"]|[\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => ENTITIES[character] ?? ' ');
}
