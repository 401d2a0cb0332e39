// What a flow says.
import { checkOptions } from './checks.js';

/** Text, which is never read as markup; a part from `audio`, `pause` or `sayAs`; or several in a row. */
export type Prompt = string | PromptPart | readonly Prompt[];

/** A prompt, or a function that picks one by how often it has been needed, from 1. */
export type Escalating = Prompt | ((count: number) => Prompt);

export type SayAsType = 'number' | 'ordinal' | 'digits' | 'characters' | 'date' | 'time' | 'currency' | 'phone';

export type PromptPart =
  | { readonly kind: 'audio'; readonly source: string | URL | Recording; readonly fallback: Prompt }
  | { readonly kind: 'pause'; readonly milliseconds: number }
  | { readonly kind: 'sayAs'; readonly type: SayAsType; readonly text: string };

export interface Recording {
  /** A WAV file: 16 bits, 8 kHz, mono. */
  readonly wav: Uint8Array;
  /** In milliseconds. */
  readonly duration: number;
  readonly endedBy: 'silence' | 'key' | 'maxtime' | 'hangup';
}

/** A file beside the flow, a URL or a recording. The fallback is said if it cannot be played. */
export function audio(source: string | URL | Recording, fallback: Prompt = []): PromptPart {
  return { kind: 'audio', source, fallback };
}

export function pause(milliseconds: number): PromptPart {
  if (!(milliseconds >= 0 && Number.isFinite(milliseconds)))
    throw new RangeError(`a pause is a number of milliseconds, not ${milliseconds}`);
  return { kind: 'pause', milliseconds };
}

/** A value that is read by its type, from the prompt library's fragments where it has them. */
export function sayAs(type: SayAsType, value: string | number): PromptPart {
  checkOptions({ sayAs: type });
  if (typeof value !== 'string' && !Number.isFinite(value))
    throw new TypeError(`sayAs takes text or a finite number, not ${typeof value === 'number' ? value : typeof value}`);
  const text = type === 'currency' && typeof value === 'number' ? value.toFixed(2) : String(value);
  return { kind: 'sayAs', type, text };
}

export function escalate(prompt: Escalating, count: number): Prompt {
  return typeof prompt === 'function' ? prompt(count) : prompt;
}

export function flatten(prompt: Prompt): (string | PromptPart)[] {
  if (typeof prompt === 'string') return prompt.trim() ? [prompt] : [];
  if (Array.isArray(prompt)) return prompt.flatMap(flatten);
  if (typeof prompt === 'object' && prompt !== null && 'kind' in prompt) return [prompt];
  throw new TypeError(`a prompt is text, audio(), pause(), sayAs() or a list of those, not ${typeof prompt}`);
}

export function textOf(prompt: Prompt): string {
  const texts = flatten(prompt).map((part) => {
    if (typeof part === 'string') return part;
    return part.kind === 'sayAs' ? part.text : part.kind === 'audio' ? textOf(part.fallback) : '';
  });
  return texts.join(' ');
}
