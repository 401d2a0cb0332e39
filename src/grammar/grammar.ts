import type { Data } from '../document/script/scope.js';

export type Mode = 'voice' | 'dtmf';

/** How the input so far stands against a grammar. */
export interface Match {
  /** Whether it is a whole phrase. */
  readonly complete: boolean;
  /** Whether more input could make one. */
  readonly extensible: boolean;
}

/** How a speech server is given a grammar: by a URI that it resolves, or whole, with no reference to a file of ours. */
export type RemoteGrammar = { readonly uri: string } | { readonly mediaType: string; readonly text: string };

/** A step between numbered states. Without a word it takes no input. Words are in lower case. */
export interface Arc {
  readonly from: number;
  readonly to: number;
  readonly word?: string;
  /** The chance of this step, above 0 and at most 1. By default 1. */
  readonly weight?: number;
}

/** Each path from `start` to `final` is a phrase. States are numbered from 0, without gaps. */
export interface WordGraph {
  readonly start: number;
  readonly final: number;
  readonly arcs: readonly Arc[];
}

/** A compiled grammar, which all calls share. Input is keys, such as `12#`, or words with spaces between them. */
export interface Grammar {
  readonly mode: Mode;
  readonly remote: RemoteGrammar;
  /** Set for a vendor's format, which only a server can read. It matches nothing here. */
  readonly foreign?: true;
  /** Throws a `DocumentError` if the grammar can read the input in too many ways. */
  match(input: string): Match;
  /** The meaning of a whole phrase. Rejects with a `DocumentError` if a tag fails. */
  interpret(input: string): Promise<Data>;
  /** The phrases as a finite graph. Absent if the grammar is foreign. Throws a `DocumentError` if it is too large. */
  graph?(): WordGraph;
}
