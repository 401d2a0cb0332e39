import { UserError } from '../../runtime/errors.js';
import { printable } from '../../runtime/log.js';

/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** A file that cannot be imported. The message is `file:line:column: problem`. */
export class ImportError extends UserError {}

/** All that the user is told about one file. */
export class Report {
  readonly #name: string;
  readonly #notes = new Map<string, Place>();

  constructor(name: string) {
    this.#name = name;
  }

  /** Each is `file:line:column: text`, in the file's order. */
  get notes(): string[] {
    return [...this.#notes].sort(([, a], [, b]) => a.line - b.line || a.column - b.column).map(([text]) => text);
  }

  note(place: Place, text: string): void {
    this.#notes.set(this.#describe(place, text), place);
  }

  /** With no place, the problem is the whole file's. */
  fail(place: Place | undefined, problem: string): never {
    throw new ImportError(this.#describe(place, problem));
  }

  #describe(place: Place | undefined, text: string): string {
    return printable(`${this.#name}${place ? `:${place.line}:${place.column}` : ''}: ${text}`);
  }
}

/** A user's text, short enough for a message. */
export function brief(text: string): string {
  return text.length > 80 ? `${[...text].slice(0, 77).join('')}...` : text;
}
