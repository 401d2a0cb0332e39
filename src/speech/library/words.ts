// Finds the words in text. Transcripts and prompts both pass through here, so that they compare alike.
import { isEnglish, LONG_NUMERALS, readNumeral } from './english/readings.js';

const LETTER = String.raw`[\p{L}\p{M}\p{N}]`;
const AT_START = String.raw`(?<![\p{L}\p{M}\p{N}.,-])`;
/** Punctuation within a word or a number is part of it: "we'll" is not "well", and "3.50" is not "350". */
const INNER = String.raw`(?<=\d)[-–.,:/'’](?=\d)|(?<=\p{L})['’.](?=\p{L})`;
const PREFIX = String.raw`(?:${AT_START}[-−+])?(?:[$£€]-?)?(?:${AT_START}\.)?(?=\d)`;
const WORD = `(?:${PREFIX})?${LETTER}+(?:(?:${INNER})${LETTER}+)*(?:(?<=\\d)[%$£€])?`;
/** These are spoken, unlike other punctuation. A last hyphen may be the sign of a number that follows in markup. */
const SYMBOL = String.raw`[\p{S}#*%&@/\\]|(?<=\s)-$`;
const ANY = new RegExp(`${WORD}|${SYMBOL}`, 'gu');
const ENGLISH = new RegExp(`(?:${AT_START}[-−])?(?:${LONG_NUMERALS})(?!${LETTER}|[.,:]\\d)|${WORD}|${SYMBOL}`, 'giu');

const SENTENCE_END = /[.!?…](?:\P{L}*\s|$)|[。！？]/u;
const TITLE = /^(mrs?|ms|dr|st)$/;
/** A number that follows one of these would sound like a part of it. */
const OPEN_NUMBER = /(ty|hundred|thousand|illion)$/;

/** A word, a symbol or a numeral, as it is written. */
export interface Term {
  readonly text: string;
  /** The words that it is spoken as. */
  readonly spoken: readonly string[];
  readonly numeral: boolean;
}

/** What lies between two words. `numbers` keeps "20, 1" apart from "21". */
export type Joint = 'space' | 'sentence' | 'numbers';

export function termsOf(text: string, locale: string): (Term & { readonly start: number })[] {
  const english = isEnglish(locale);
  return Array.from(text.matchAll(english ? ENGLISH : ANY), ({ 0: written, index: start }) => {
    const reading = english ? readNumeral(written) : undefined;
    return { text: written, start, spoken: reading?.split(' ') ?? [written], numeral: reading !== undefined };
  });
}

/** The form in which spoken words are compared. */
export function keyOf(word: string): string {
  return word
    .normalize('NFC')
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(/[.,]+$/, '');
}

export function jointOf(before: Term, between: string, after: Term): Joint {
  if (between === ' ' && !before.numeral) return 'space';
  const last = keyOf(before.spoken.at(-1) ?? '');
  if (before.numeral && after.numeral && OPEN_NUMBER.test(last)) return 'numbers';
  const abbreviated = TITLE.test(last) || (/\.\p{L}$/u.test(last) && !/^\p{Lu}/u.test(after.text));
  return SENTENCE_END.test(abbreviated ? between.replace(/^\./, '') : between) ? 'sentence' : 'space';
}

/** The words of a transcript, each with the joint before it. */
export function wordsOf(text: string, locale: string): { key: string; joint: Joint }[] {
  return termsOf(text, locale).flatMap((term, index, terms) => {
    const before = terms[index - 1];
    const joint = before ? jointOf(before, text.slice(before.start + before.text.length, term.start), term) : 'space';
    return term.spoken.map((word, place) => ({ key: keyOf(word), joint: place === 0 ? joint : 'space' }));
  });
}
