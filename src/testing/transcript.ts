import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeUrl, type Position } from '../document/position.js';
import { printable } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';

const MAX_ENTRIES = 20_000;
/** The first party, whom a transcript need not name. */
export const CALLER = 'caller';

export interface Entry {
  readonly kind: 'prompt' | 'press' | 'say' | 'silence' | 'call' | 'request' | 'log' | 'note' | 'warning' | 'error';
  readonly text: string;
  readonly party?: string;
  readonly position?: Position;
  /** All of its text is hidden. This may be learnt later, where keys were typed ahead. */
  secret?: boolean;
}

/** What happened in a test call. Entries are masked as they are taken, by which time their secrets are known. */
export class Transcript {
  readonly #entries: Entry[] = [];
  readonly #secrets: Secrets[] = [];

  add(entry: Entry): Entry {
    if (this.#entries.length === MAX_ENTRIES) this.#entries.splice(0, MAX_ENTRIES / 2);
    this.#entries.push(entry);
    return entry;
  }

  /** Masks whatever these come to hold. */
  keep(secrets: Secrets): void {
    this.#secrets.push(secrets);
  }

  mask(text: string): string {
    return this.#secrets.reduce((masked, secrets) => secrets.mask(masked), text);
  }

  /** All that has not been taken yet. */
  take(): Entry[] {
    return this.#entries.splice(0).map((entry) => ({ ...entry, text: entry.secret ? '***' : this.mask(entry.text) }));
  }
}

export function describeEntry({ kind, text, party = CALLER }: Entry): string {
  return printable(`${kind.padEnd(8)}${party === CALLER ? '' : `(${party}) `}${text}`.trimEnd());
}

/** Such as `menu.vxml:12`. A file below the working folder is named from there. */
export function describeLine({ url, line }: Position): string {
  return `${url.protocol === 'file:' ? shortPath(url) : describeUrl(url)}${line ? `:${line}` : ''}`;
}

function shortPath(url: URL): string {
  const path = fileURLToPath(url);
  return relative('', path).startsWith('..') ? path : relative('', path);
}
