// What a speech server offers, the same over MRCPv2 (RFC 6787) and MRCPv1 (RFC 4463).
import type { Data } from '../../document/script/scope.js';
import type { Stream } from '../../media/types.js';
import type { Address } from '../../runtime/network.js';

/** MRCP headers by name, as MRCPv2 spells and scales them. For an MRCPv1 server they are translated. */
export type Parameters = Readonly<Record<string, string | number | boolean | undefined>>;

export interface Settings {
  readonly parameters?: Parameters;
  /** Go in Vendor-Specific-Parameters. */
  readonly vendorParameters?: Readonly<Record<string, string>>;
}

/**
 * Who is to blame for a failure.
 * - `request`: the grammar, the SSML or a parameter is bad, and another server would say the same.
 * - `refused`: the server is there, but would not or could not do it.
 * - `lost`: the server is unreachable, silent or garbled, or it has ended the session.
 */
export type Fault = 'request' | 'refused' | 'lost';

export class MrcpError extends Error {
  override readonly name = 'MrcpError';

  constructor(
    readonly fault: Fault,
    message: string,
    /** The name in Completion-Cause, such as `grammar-compilation-failure`, if there was one. */
    readonly completionCause?: string,
  ) {
    super(message);
  }
}

export interface OpenOptions {
  /** Our RTP port. It is moved to the local address that reaches the server before `address` is read. */
  readonly media: { readonly address: Address; moveTo(ip: string): Promise<void> };
  /** Milliseconds for the whole set-up, and later for the response to each request. */
  readonly timeout?: number;
  /** Gives the set-up up at once. What was half made is cancelled in the background. */
  readonly signal?: AbortSignal;
}

/** One resource of one server. Its methods reject with an `MrcpError`. */
export interface MrcpChannel {
  /** What the server agreed for RTP. */
  readonly stream: Stream;
  /** Resolves if the server is lost while the channel is open. All that is under way then rejects with this. */
  readonly lost: Promise<MrcpError>;
  setParameters(settings: Settings): Promise<void>;
  /** By lower-case name. Vendor parameters come beside them, under their own names. */
  getParameters(names: readonly string[], vendorNames?: readonly string[]): Promise<Record<string, string>>;
  /** Ends what is under way, whose outcome is then `stopped`. */
  stop(): Promise<void>;
  /** Frees our side at once, and tells the server without waiting. What is under way ends as `stopped`. */
  close(): void;
}

export interface Limited {
  /** Milliseconds that the whole request may take, pending or in progress. After that the channel is lost. */
  readonly limit?: number;
}

export interface SpeakRequest extends Settings, Limited {
  readonly format: 'text' | 'ssml';
  readonly content: string;
  readonly onMark?: (name: string) => void;
}

/** A request that the server has taken on. `done` has no deadline but `limit`, and never is an unhandled rejection. */
export interface Underway<Outcome> {
  readonly done: Promise<Outcome>;
}

export interface SynthesizerChannel extends MrcpChannel {
  speak(request: SpeakRequest): Promise<Underway<'spoken' | 'stopped'>>;
  pause(): Promise<void>;
  resume(): Promise<void>;
  /** BARGE-IN-OCCURRED. */
  bargeIn(): Promise<void>;
}

export interface RecognizeRequest extends Settings, Limited {
  /** In order of precedence: what `defineGrammar` gave, or URIs that the server resolves. */
  readonly grammars: readonly { readonly uri: string; readonly weight?: number }[];
  /** Only a match ends it. */
  readonly hotword?: boolean;
  readonly onStartOfInput?: () => void;
}

export interface Hypothesis {
  readonly utterance: string;
  readonly mode: 'voice' | 'dtmf';
  /** From 0 to 1. */
  readonly confidence: number;
  /** The instance: its text, or an object of its elements. Nothing if the server gave none. */
  readonly interpretation: Data;
  /** As the server named it. */
  readonly grammar?: string;
}

export interface RecognitionResult {
  readonly outcome: 'match' | 'nomatch' | 'noinput' | 'maxspeech' | 'stopped';
  /** The best first. A match has at least one. */
  readonly hypotheses: readonly Hypothesis[];
  /** The NLSML as it came. */
  readonly raw?: string;
}

export interface RecognizerChannel extends MrcpChannel {
  /** How many times faster than real time it takes audio, if its SDP says so by `a=x-max-speed`. */
  readonly maxSpeed?: number;
  /** Gives the URI that names it from then on. */
  defineGrammar(grammar: { readonly id: string; readonly mediaType: string; readonly text: string }): Promise<string>;
  recognize(request: RecognizeRequest): Promise<Underway<RecognitionResult>>;
  startInputTimers(): Promise<void>;
}

/** A server is a URI: `sip:` or `sips:` for MRCPv2, `rtsp:` for MRCPv1. */
export interface SpeechClient {
  openSynthesizer(server: string, options: OpenOptions): Promise<SynthesizerChannel>;
  openRecognizer(server: string, options: OpenOptions): Promise<RecognizerChannel>;
  /** Resolves at any sign of life. Rejects as `refused` if the server says that it is out of service. */
  probe(server: string, options: Pick<OpenOptions, 'timeout' | 'signal'>): Promise<void>;
  close(): Promise<void>;
}
