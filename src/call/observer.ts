// What a dialog does with its caller, for whoever shows a call.
import type { Input, InputRequest } from './input.js';
import type { Party } from './links.js';
import type { Prompt } from './prompt.js';

export type DialogEvent =
  /** It has begun to play. Its text is not masked, and may read a secret back. */
  | { readonly type: 'prompt'; readonly prompt: Prompt }
  /** The prompts are over, and the caller is waited for. Keys that came early, or a timeout of 0, leave this out. */
  | { readonly type: 'listening'; readonly request: InputRequest }
  /** Its input is not masked either, and is a secret if the request says so. */
  | { readonly type: 'listened'; readonly request: InputRequest; readonly input: Input }
  | { readonly type: 'recording' | 'recorded' };

/** The dialog's links say who hears it, and whom it hears. An observer must not throw. */
export type DialogObserver = (event: DialogEvent, dialog: Party) => void;
