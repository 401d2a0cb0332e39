import { DocumentError, type Position } from '../../document/position.js';
import type { Scanner } from './abnf-scanner.js';
import { type Expansion, inLanguage, SPECIAL_RULES, sequenceOf, type Tag } from './model.js';
import { readRepeat, readToken, readWeight } from './values.js';

export const RULE_NAME = /\$([\p{L}\p{M}\p{N}_-]+)/uy;
const TOKEN = /[^\s;|/()[\]{}<>$!"*+?=]+/y;
const LANGUAGE = /!([a-z][a-z\d-]*)/iy;
const SEQUENCE_END = /[;|)\]]|$/y;
const MAX_DEPTH = 100;

const RESERVED = new Map([
  ['*', 'write "*" in quotes for the key, or <0-> for a repeat'],
  ['+', 'write <1-> for a repeat'],
  ['?', 'write [ ] around what is optional'],
  ['=', 'the rule before may lack its ";"'],
]);

/** Reads the right-hand sides of ABNF rules (SRGS §2). */
export class ExpansionReader {
  readonly #scanner: Scanner;
  readonly #starIsKey: boolean;
  #depth = 0;

  constructor(scanner: Scanner, starIsKey: boolean) {
    this.#scanner = scanner;
    this.#starIsKey = starIsKey;
  }

  alternatives(): Expansion {
    const scanner = this.#scanner;
    const items: Expansion[] = [];
    const weights: (number | undefined)[] = [];
    do {
      const { position } = scanner;
      const weight = scanner.between('/', '/');
      weights.push(weight === undefined ? undefined : readWeight(weight, position));
      const sequence = [this.#repeated()];
      while (!scanner.sees(SEQUENCE_END)) sequence.push(this.#repeated());
      items.push(sequenceOf(sequence));
    } while (scanner.take('|'));
    return items.length === 1 ? sequenceOf(items) : { kind: 'choice', items, weights };
  }

  #repeated(): Expansion {
    const scanner = this.#scanner;
    const item = inLanguage(this.#single(), scanner.take(LANGUAGE));
    const { position } = scanner;
    const repeat = scanner.between('<', '>');
    if (repeat === undefined) return item;
    const [, count = repeat, probability] = /^([^/]*)\/([^/]*)\/\s*$/.exec(repeat) ?? [];
    return inLanguage(readRepeat(item, count, probability, position), scanner.take(LANGUAGE));
  }

  #single(): Expansion {
    const scanner = this.#scanner;
    const { position } = scanner;
    const token = scanner.take(TOKEN) ?? scanner.between('"', '"') ?? (this.#starIsKey ? scanner.take('*') : undefined);
    if (token !== undefined) return readToken(legible(token, position), position);
    if (scanner.take('(')) return this.#group(')');
    if (scanner.take('[')) return { kind: 'repeat', item: this.#group(']'), min: 0, max: 1 };
    const found = this.#reference() ?? readTag(scanner);
    if (found) return found;
    for (const [symbol, advice] of RESERVED) if (scanner.sees(symbol)) scanner.fail(`${symbol} is reserved: ${advice}`);
    return scanner.unexpected('a token, a rule or a tag');
  }

  #group(close: string): Expansion {
    if (this.#scanner.take(close)) return sequenceOf([]);
    if (++this.#depth > MAX_DEPTH) this.#scanner.fail(`brackets nest more than ${MAX_DEPTH} deep`);
    const content = this.alternatives();
    this.#depth--;
    this.#scanner.expect(close);
    return content;
  }

  #reference(): Expansion | undefined {
    const scanner = this.#scanner;
    const { position } = scanner;
    const uri = scanner.between('$<', '>')?.trim();
    if (uri !== undefined) return { kind: 'reference', uri, type: scanner.between('~<', '>'), position };
    const name = scanner.take(RULE_NAME);
    const special = SPECIAL_RULES.find((known) => known === name);
    if (special) return { kind: 'special', name: special };
    return name === undefined ? undefined : { kind: 'reference', uri: `#${name}`, position };
  }
}

export function readTag(scanner: Scanner): Tag | undefined {
  const { position } = scanner;
  const code = scanner.between('{!{', '}!}') ?? scanner.between('{', '}');
  return code === undefined ? undefined : { kind: 'tag', code: legible(code, position), position };
}

/** Bytes that could not be decoded do no harm in a comment or a `meta`, but here they would. */
function legible(text: string, position: Position): string {
  if (!text.includes('\ufffd')) return text;
  throw new DocumentError(position, 'this is not valid UTF-8; save it as UTF-8, or declare its encoding');
}
