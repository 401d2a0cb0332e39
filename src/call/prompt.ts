import type { FetchRequest } from '../document/resource.js';
import type { Sound } from '../media/types.js';

export type PromptPart =
  | { readonly kind: 'text'; readonly text: string }
  | {
      readonly kind: 'audio';
      readonly request: FetchRequest;
      /** Played in its place if the file cannot be. */
      readonly fallback: readonly PromptPart[];
    }
  | Mark
  | Extract<Sound, { kind: 'silence' | 'tone' | 'clip' }>;

export interface Mark {
  readonly kind: 'mark';
  readonly name: string;
}

export interface Prompt {
  readonly parts: readonly PromptPart[];
  readonly bargeIn: boolean;
}

/** A prompt that cannot be queued or spoken. */
export class PromptError extends Error {}
