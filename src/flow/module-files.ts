// What the loader and its hooks, which run on a thread of their own, both know about a flow's files.
import { stat } from 'node:fs/promises';
import type { Position } from '../document/position.js';

/** In the query of each of a flow's modules. Its value tells one load from another. */
export const MARK = 'tipring-flow';
const MARKED_PLACE = /(file:\/\/[^\s?]+)\?tipring-flow=\d+:(\d+)(?::(\d+))?/;

/** A file that a load has looked for, and how it was then. */
export interface Sighting {
  readonly load: string;
  readonly href: string;
  readonly stamp: string;
}

export const MISSING = 'missing';

export async function stampOf(href: string): Promise<string> {
  return stat(new URL(href)).then(
    ({ mtimeMs, ctimeMs, size }) => `${mtimeMs} ${ctimeMs} ${size}`,
    () => MISSING,
  );
}

/** The innermost place in a stack trace that is a flow's. */
export function placeIn(stack = ''): Position | undefined {
  const [, href, line, column = 1] = MARKED_PLACE.exec(stack) ?? [];
  return href ? { url: new URL(href), line: Number(line), column: Number(column) } : undefined;
}

export function withoutMarks(text: string): string {
  return text.replace(/\?tipring-flow=\d+/g, '');
}
