// What a dialog asks of its caller, and what it gets.
import type { Position } from '../document/position.js';
import type { Candidate, SpeechRequest } from '../speech/speech.js';
import type { KeyRequest } from './key-collector.js';

export { SpeechError } from '../speech/speech.js';
export type { Candidate };

export interface InputRequest extends KeyRequest {
  /** Only a match interrupts the prompts, and other input is ignored. */
  readonly hotword?: boolean;
  /** Keys neither answer nor interrupt. */
  readonly ignoresKeys?: boolean;
  /** The answer must be in no log, trace or recording. */
  readonly secret?: boolean;
  /** Whether what the caller says comes with the answer. */
  readonly recordsUtterance?: boolean;
  /** Where a document has the question. */
  readonly position?: Position;
  readonly speech?: Omit<SpeechRequest, 'timeout' | 'hotword'> & {
    /** Whether keys cannot answer the question. */
    readonly needed: boolean;
  };
}

export type Answer =
  /** The best first. A match has at least one. */
  | { readonly type: 'match' | 'nomatch'; readonly candidates: readonly Candidate[]; readonly raw?: string }
  /** `unavailable` means that speech was needed, and there is no recognizer. */
  | { readonly type: 'noinput' | 'maxspeech' | 'unavailable' };

export type Input = (Answer | { readonly type: 'hangup' }) & {
  /** The last mark that was reached, and the milliseconds from it to the end of the prompts. */
  readonly mark?: { readonly name: string; readonly elapsed: number };
  readonly utterance?: Int16Array;
};
