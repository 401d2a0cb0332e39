import type { Mode } from './grammar.js';

const PUNCTUATION = new Set('.,;:!?"\'()[]…¿¡“”„«»。、');
const KEY_NAMES = new Map([
  ['star', '*'],
  ['pound', '#'],
]);

/** The units that are compared, from a grammar's token and from input alike: single keys, or plain words. */
export function wordsOf(text: string, mode: Mode): string[] {
  const parts = text.normalize('NFKC').toLowerCase().split(/\s+/);
  if (mode === 'dtmf') return parts.flatMap((part) => KEY_NAMES.get(part) ?? [...part.toUpperCase()]);
  return parts.map((part) => withoutPunctuation(part.replace(/[‘’]/g, "'"))).filter(Boolean);
}

export function isKeys(text: string): boolean {
  return /^[\d*#A-D]+$/.test(wordsOf(text, 'dtmf').join(''));
}

function withoutPunctuation(word: string): string {
  let [start, end] = [0, word.length];
  // The point of ".5" is no punctuation.
  while (PUNCTUATION.has(word.charAt(start)) && !/^\.\d/.test(word.slice(start, start + 2))) start++;
  while (end > start && PUNCTUATION.has(word.charAt(end - 1))) end--;
  return word.slice(start, end);
}
