import type { Data } from '../document/script/scope.js';
import type { Grammar } from './grammar.js';

export interface PhraseOptions {
  /** Whether some of the words, in their order, will do. */
  readonly approximate?: boolean;
  readonly language?: string;
}

/** The voice grammar of a VoiceXML `<choice>` or `<option>`. */
export function phrases(_text: string, _meaning: Data, _options: PhraseOptions = {}): Grammar {
  throw new Error('not written yet');
}
