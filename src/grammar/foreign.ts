import { DocumentError, type Position } from '../document/position.js';
import type { Grammar, Mode, RemoteGrammar } from './grammar.js';

export const ONLY_FOR_SERVERS = "only a speech server can read this grammar, which is in a vendor's format";

/** A grammar that we pass on to a server without understanding it. */
export function foreignGrammar(remote: RemoteGrammar, position: Position, mode: Mode = 'voice'): Grammar {
  return {
    mode,
    remote,
    foreign: true,
    match: () => ({ complete: false, extensible: false }),
    interpret: () => Promise.reject(new DocumentError(position, ONLY_FOR_SERVERS)),
  };
}
