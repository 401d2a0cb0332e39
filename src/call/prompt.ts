import type { Position } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { Sound } from '../media/types.js';
import type { Mark, RecordingChoice, Tag, Words } from '../speech/passage.js';

export type { Mark, RecordingChoice, Tag, Words };

export type PromptPart =
  | Words
  | {
      readonly kind: 'audio';
      readonly request: FetchRequest;
      /** For a `prompt:` URL, which names a recording in a prompt library. */
      readonly locale?: string;
      /** Played in its place if the file cannot be. */
      readonly fallback: readonly PromptPart[];
    }
  | Mark
  | Extract<Sound, { kind: 'silence' | 'tone' | 'clip' }>;

export interface Prompt {
  readonly parts: readonly PromptPart[];
  /** With `keys`, speech does not interrupt it. */
  readonly bargeIn: boolean | 'keys';
  /** Where a document has it. */
  readonly position?: Position;
}

/** A prompt that cannot be queued or spoken. */
export class PromptError extends Error {
  constructor(
    message: string,
    /** Whether its own markup is at fault, rather than any voice. */
    readonly malformed = false,
  ) {
    super(message);
  }
}
