import { isKey, type Key } from '../media/types.js';
import { UserError } from '../runtime/errors.js';

/** What a test caller does on its turn. */
export type Action =
  | { readonly type: 'press'; readonly keys: readonly Key[] }
  | { readonly type: 'say'; readonly text: string }
  | { readonly type: 'silence' }
  | { readonly type: 'hangup' };

/** Reads a line such as `press 12#`. A blank one gives nothing. */
export function readAction(line: string): Action | undefined {
  const [, word = '', rest = ''] = /^(\S*)\s*(.*)$/.exec(line.trim()) ?? [];
  const verb = word.toLowerCase();
  if (verb === '') return undefined;
  if (verb === 'press') return { type: verb, keys: readKeys(rest) };
  if (verb === 'say' && rest) return { type: verb, text: rest };
  if ((verb === 'silence' || verb === 'hangup') && !rest) return { type: verb };
  // The line may hold a PIN, so only a word is repeated.
  throw new UserError(
    `${/^\p{L}+$/u.test(word) && !rest ? `"${word}"` : 'That line'} is not one of: press KEYS, say TEXT, silence, hangup.`,
  );
}

/** Throws a `UserError`. */
export function readKeys(text: string): Key[] {
  const symbols = [...text.replace(/\s+/g, '').toUpperCase()];
  if (symbols.length > 0 && symbols.every(isKey)) return symbols;
  throw new UserError('"press" takes one or more of the keys 0-9, *, # and A-D.');
}
