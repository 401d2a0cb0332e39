// What a call asks of speech. Pools of MRCP servers provide it.
import type { Data } from '../document/script/scope.js';
import type { Grammar } from '../grammar/grammar.js';
import type { Tape } from '../media/tape.js';
import type { Log } from '../runtime/log.js';
import type { Mark, Passage } from './passage.js';
import type { SpeechTables } from './pools/settings.js';

export interface Speech {
  /** The application's tables come before the gateway's. */
  forCall(log: Log, tables?: SpeechTables): CallSpeech;
}

/** One call's use of speech. It may hold engines until it is closed. */
export interface CallSpeech {
  /** Whether any server is configured for this. */
  synthesizes(locale?: string): boolean;
  recognizes(locale?: string): boolean;
  /** Gives what no server could speak. Rejects with a `SpeechError`. */
  speak(passage: Passage, playback: Playback): Promise<Passage>;
  /** `caller` is the tape of what the caller says. */
  recognize(request: SpeechRequest, caller: Tape, signal: AbortSignal): Recognition;
  close(): void;
}

/** The reason with which a playback's signal aborts when the caller has interrupted it. */
export const BARGE_IN = new Error('the caller barged in');

export interface Playback {
  /** Takes what is to be played, in order, as each starts to arrive. */
  readonly add: (item: Tape | Mark) => void;
  /** Stops the speech, and frees its tapes. */
  readonly signal: AbortSignal;
}

/** The application's own fault, such as a bad grammar or bad SSML. */
export class SpeechError extends Error {
  constructor(
    message: string,
    /** Whether the fault is a language that the server does not have. */
    readonly ofLanguage = false,
  ) {
    super(message);
  }
}

/** Times are in milliseconds, and levels from 0 to 1. */
export interface SpeechRequest {
  /** In order of precedence. Any that are for keys are the server's to match. */
  readonly grammars: readonly { readonly grammar: Grammar; readonly weight?: number }[];
  readonly locale?: string;
  /** What matches nothing is ignored, and there is no timeout. */
  readonly hotword?: boolean;
  readonly timeout: number;
  readonly maxSpeech: number;
  readonly completeTimeout?: number;
  readonly incompleteTimeout?: number;
  readonly confidence: number;
  readonly sensitivity?: number;
  readonly speedVsAccuracy?: number;
  readonly nBest: number;
  /** The server is asked to keep no audio. */
  readonly secret?: boolean;
  readonly keys?: {
    readonly interDigitTimeout: number;
    readonly terminatorTimeout: number;
    readonly terminator: string;
  };
  /** The document's other properties, of which some may be a vendor's. */
  readonly properties?: Readonly<Record<string, string>>;
}

export interface Candidate {
  readonly utterance: string;
  readonly mode: Grammar['mode'];
  readonly confidence: number;
  readonly interpretation: Data;
  /** Nothing for keys that match none. */
  readonly grammar?: Grammar;
}

export type Recognized =
  /** The best first. A match has at least one, and a no-match has those that were not confident enough. */
  | { readonly type: 'match' | 'nomatch'; readonly candidates: readonly Candidate[]; readonly raw?: string }
  | { readonly type: 'noinput' | 'maxspeech' }
  /** No server is left, or its signal has aborted. */
  | { readonly type: 'unavailable' };

/** One recognition, which may pass from server to server. Times are on the clock. */
export interface Recognition {
  /** Rejects with a `SpeechError`. */
  readonly result: Promise<Recognized>;
  /** Lets the recognizer have the caller's audio, from this time on. Until then it gets silence. */
  hearFrom(time: number): void;
  /** Notes that the caller has been speaking since this time, or with no time has stopped. */
  noteSpeech(since?: number): void;
  /** The prompts are over. */
  startTimers(): void;
  press(key: string): void;
}
