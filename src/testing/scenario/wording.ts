/** Scripts that put no spaces between their words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/gu;

/** Its words, without case or punctuation, and with a space on either side of each. */
export function wordsOf(text: string): string {
  const plain = text.normalize('NFKC').toLowerCase().replace(UNSPACED, ' $& ');
  return ` ${plain} `.replace(/[^\p{L}\p{M}\p{N}]+/gu, ' ');
}

export function mentions(text: string, wanted: string): boolean {
  return wordsOf(text).includes(wordsOf(wanted));
}

/** If the texts, read as one, have these words, drops all up to their end and says so. */
export function readPast(texts: string[], wanted: string): boolean {
  const [all, words] = [wordsOf(texts.join(' ')), wordsOf(wanted)];
  const start = all.indexOf(words);
  if (start >= 0) texts.splice(0, texts.length, all.slice(start + words.length));
  return start >= 0;
}
