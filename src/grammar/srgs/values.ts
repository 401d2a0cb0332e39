// The small values that both forms spell alike.
import { DocumentError, type Position } from '../../document/position.js';
import type { Expansion, Repeat, Token } from './model.js';

export function readToken(source: string, position: Position): Token {
  const text = source.trim().replace(/\s+/g, ' ');
  if (!text) throw new DocumentError(position, 'a token cannot be empty');
  return { kind: 'token', text, position };
}

export function readWeight(text: string, position: Position): number {
  if (!isDecimal(text)) throw new DocumentError(position, `a weight is a number such as 2 or 0.5, not "${text}"`);
  return Number(text);
}

export function readRepeat(
  item: Expansion,
  count: string,
  probability: string | undefined,
  position: Position,
): Repeat {
  const [, least, dash, most] = /^(\d{1,15})\s*(?:(-)\s*(\d{1,15})?)?$/.exec(count.trim()) ?? [];
  if (!least) throw new DocumentError(position, `a repeat is a count such as 3, 0-1 or 2-, not "${count}"`);
  const [min, max] = [Number(least), Number(most ?? (dash ? Infinity : least))];
  if (min > max) throw new DocumentError(position, `the repeat "${count}" has its larger count first`);
  if (probability === undefined) return { kind: 'repeat', item, min, max };
  if (!isDecimal(probability) || Number(probability) > 1)
    throw new DocumentError(position, `a repeat probability is from 0 to 1, not "${probability}"`);
  return { kind: 'repeat', item, min, max, probability: Number(probability) };
}

function isDecimal(text: string): boolean {
  return /^(\d{1,15}(\.\d*)?|\.\d+)$/.test(text.trim());
}
