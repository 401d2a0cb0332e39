import type { Data } from '../document/script/scope.js';

/** How the input so far stands against a grammar. */
export interface Match {
  /** Whether it is a whole phrase. */
  readonly complete: boolean;
  /** Whether more input could make one. */
  readonly extensible: boolean;
}

/** How a speech server is given a grammar: by a URI that it resolves, or whole, with no reference to a file of ours. */
export type RemoteGrammar = { readonly uri: string } | { readonly mediaType: string; readonly text: string };

/** A compiled grammar, which all calls share. Input is keys, such as `12#`, or words with spaces between them. */
export interface Grammar {
  readonly mode: 'voice' | 'dtmf';
  readonly remote: RemoteGrammar;
  /** A grammar in a vendor's format, which only a server can read, matches nothing here. */
  match(input: string): Match;
  /** The meaning of a whole phrase. Rejects with a `DocumentError` if a tag fails. */
  interpret(input: string): Promise<Data>;
}
