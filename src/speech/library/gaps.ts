// What a library leaves to synthesis.
import type { Passage } from '../passage.js';
import { toPlainText } from '../ssml.js';
import { FRAGMENTS, isEnglish } from './english/readings.js';
import type { Shelf } from './shelf.js';

export function unrecordedText(shelf: Shelf, passage: Passage): string[] {
  const gaps = shelf.cover(passage).filter(({ recording }) => !recording);
  return gaps
    .map((gap) => toPlainText(gap.passage, { locale: shelf.locale }))
    .filter((text) => /[\p{L}\p{N}\p{S}#*%&@]/u.test(text));
}

/** The words that numbers, dates, times and money need. Other languages than English use none. */
export function missingFragments(shelf: Shelf, locale: string): string[] {
  if (!isEnglish(locale)) return [];
  return FRAGMENTS.filter((text) => unrecordedText(shelf, [{ kind: 'text', text, locale }]).length > 0);
}
