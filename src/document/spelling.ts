import { distance } from 'fastest-levenshtein';

const MAX_LENGTH = 64;

/** The known name that this one is likely a slip for. */
export function closest(written: string, known: readonly string[]): string | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const plain = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');
  const gap = (name: string): number => distance(plain(written), plain(name));
  const [best] = known.toSorted((a, b) => gap(a) - gap(b));
  return best !== undefined && gap(best) <= Math.max(2, written.length / 3) ? best : undefined;
}

/** The end of a message about an unknown name. It is empty if nothing is close, or if a prefix marks a vendor's name. */
export function suggestion(written: string, known: readonly string[]): string {
  const meant = written.includes(':') ? undefined : closest(written, known);
  // Any two short names are close.
  return meant === undefined || written.length < 3 ? '' : `; did you mean "${meant}"?`;
}
