import { distance } from 'fastest-levenshtein';

const MAX_LENGTH = 64;
const MAX_KNOWN = 200;

/** The known name that this one is likely a slip for. */
export function closest(written: string, known: readonly string[]): string | undefined {
  if (written.length > MAX_LENGTH || known.length > MAX_KNOWN) return undefined;
  const plain = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');
  const gaps = known.map((name) => distance(plain(written), plain(name)));
  const least = Math.min(...gaps);
  return least <= Math.max(2, written.length / 3) ? known[gaps.indexOf(least)] : undefined;
}

/** The end of a message about an unknown name. It is empty if nothing is close, or if a prefix marks a vendor's name. */
export function suggestion(written: string, known: readonly string[]): string {
  const meant = written.includes(':') ? undefined : closest(written, known);
  // Any two short names are close, so most of the name has to be right.
  const isClose = meant !== undefined && distance(written.toLowerCase(), meant.toLowerCase()) <= written.length / 2;
  return isClose ? `; did you mean "${meant}"?` : '';
}
