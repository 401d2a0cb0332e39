/** The model's phones. Each is also a word of ours, so that speech outside the grammar has a path of its own. */
const PHONES =
  'AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH'.split(' ');
export const PHONE_WORDS = PHONES.map((phone) => `_${phone}`);

const DIGITS = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
/** Nearly any three letters are in the dictionary, as a name or an abbreviation. */
const SHORTEST_PART = 4;
const LONGEST_WORD = 40;

/** The words that pocketsphinx can listen for. */
export class Dictionary {
  /** What the decoder loads. */
  readonly file: Buffer;
  readonly #words: ReadonlySet<string>;

  constructor(cmudict: string) {
    this.#words = new Set(cmudict.match(/^[^\s(]+(?= )/gm));
    this.file = Buffer.from(cmudict + PHONES.map((phone, index) => `${PHONE_WORDS[index]} ${phone}\n`).join(''));
  }

  /** The dictionary's words that sound like this one, if there are any. No other text reaches the decoder. */
  pronounce(word: string): string[] | undefined {
    if (this.#words.has(word)) return [word];
    if (word.length > LONGEST_WORD) return undefined;
    const pieces =
      word
        .normalize('NFKD')
        .replace(/\p{M}/gu, '')
        .match(/\d|[\p{L}']+|[^-_.,!?]/gu) ?? [];
    const parts = pieces.flatMap((piece) => (/\d/.test(piece) ? DIGITS[Number(piece)] : this.#split(piece)));
    return parts.length > 0 && parts.every((part) => part !== undefined) ? parts : undefined;
  }

  /** A word, or a compound of two, such as "standardsville". */
  #split(word: string): string[] | undefined {
    if (this.#words.has(word)) return [word];
    for (let cut = word.length - SHORTEST_PART; cut >= SHORTEST_PART; cut--) {
      const parts = [word.slice(0, cut), word.slice(cut)];
      if (parts.every((part) => this.#words.has(part))) return parts;
    }
    return undefined;
  }
}
