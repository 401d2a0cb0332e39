// Text to be spoken, in a form that can be cut anywhere and still make good SSML.

/** An SSML element. Words that stand within the same element share the same object. */
export interface Tag {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

/** Which recordings of a prompt library may say some words. Names are in lower case. */
export interface RecordingChoice {
  /** The first is preferred. By default, all. */
  readonly categories?: readonly string[];
  /** A recording that has tags is used only where all of them are asked for. */
  readonly tags?: readonly string[];
}

export interface Words {
  readonly kind: 'text';
  readonly text: string;
  /** By default the gateway's. */
  readonly locale?: string;
  /** The elements around it, outermost first. */
  readonly markup?: readonly Tag[];
  /** The URIs of pronunciation lexicons. */
  readonly lexicons?: readonly string[];
  readonly recordings?: RecordingChoice;
}

export interface Mark {
  readonly kind: 'mark';
  readonly name: string;
}

/** All in one locale. */
export type Passage = readonly (Words | Mark)[];

/** Their content is read as a whole. */
const UNBROKEN = ['say-as', 'sub', 'phoneme', 'token', 'w'];
/** The stop after a short capitalised word, such as "Dr." or "U.S.", is taken for no end. */
const SENTENCE_END = /(?<=(?<!(?:^|\P{L})\p{Lu}\p{L}{0,2})\.['"’”)]?\s+|[!?]['"’”)]?\s+|[。！？]\s*)(?![\s\p{Ll}])/u;
/** A longer run without an end is cut, since a failover repeats all of it. */
const LONG_RUN = /[\s\S]{1,500}$|[\s\S]{1,499}[,;:]\s|[\s\S]{1,499}\s|[\s\S]{1,500}/gu;

export function hasWords(passage: Passage): boolean {
  return passage.some((part) => part.kind === 'text' && (/[\p{L}\p{N}]/u.test(part.text) || isUnbroken(part)));
}

/** The innermost `<s>` or `<p>`. */
export function blockOf({ markup = [] }: Words): Tag | undefined {
  return markup.findLast(({ name }) => name === 's' || name === 'p');
}

export function sentencesOf(passage: Passage): Passage[] {
  const sentences: (Words | Mark)[][] = [[]];
  const startAnother = (): void => void (hasWords(sentences.at(-1) ?? []) && sentences.push([]));
  let block: Tag | undefined;
  for (const part of passage) {
    if (part.kind === 'text' && blockOf(part) !== block) {
      block = blockOf(part);
      startAnother();
    }
    for (const [index, piece] of (part.kind === 'mark' || isUnbroken(part) ? [part] : cut(part)).entries()) {
      if (index > 0) startAnother();
      sentences.at(-1)?.push(piece);
    }
  }
  return sentences;
}

/** The outermost element around these words that is read as a whole. */
export function unbrokenOf({ markup = [] }: Words): Tag | undefined {
  return markup.find(({ name }) => UNBROKEN.includes(name));
}

function isUnbroken(words: Words): boolean {
  return unbrokenOf(words) !== undefined;
}

/** Where it ends with a sentence, the last piece is empty. */
function cut(words: Words): Words[] {
  const pieces = `${words.text}\0`.split(SENTENCE_END).flatMap((sentence) => sentence.match(LONG_RUN) ?? []);
  return pieces.map((text) => ({ ...words, text: text.replaceAll('\0', '') }));
}
