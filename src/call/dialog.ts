// The one interface through which call control starts every type of dialog.
import type { CookieJar } from '../document/cookies.js';
import { DocumentError, type Position, urlProblem } from '../document/position.js';
import type { Fetcher, FetchRequest, Resource } from '../document/resource.js';
import type { Data, DataRecord } from '../document/script/scope.js';
import type { Grammars } from '../grammar/grammars.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Conversation } from './conversation.js';
import type { Parties } from './parties.js';

export interface DialogSource {
  /** For most types a URL, which may be relative to `base`. */
  readonly src: string;
  readonly base: URL;
  /** How to fetch it. */
  readonly request: Omit<FetchRequest, 'url'>;
  /** Its parameters, and call control's hints. */
  readonly options: DataRecord;
  /** If it had to be fetched to learn its type. */
  readonly fetched?: Resource;
}

/** What all dialogs of a gateway share. */
export interface DialogServices {
  readonly fetcher: Fetcher;
  readonly grammars: Grammars;
  readonly log: Log;
  /** Only in a simulation: stops its clock while work that takes real time is under way. */
  readonly holdClock?: (work: Promise<unknown>) => void;
}

export interface DialogType {
  /** Fetches and checks a dialog. Rejects with a `DocumentError`. */
  prepare(source: DialogSource): Promise<Dialog>;
}

export interface Dialog {
  /** Resolves with the values that the dialog ends with, and rejects if it fails. */
  run(context: DialogContext): Promise<DataRecord>;
}

/** Times are in milliseconds. */
export interface TransferRequest {
  readonly type: 'blind' | 'consultation' | 'bridge';
  readonly destination: string;
  readonly connectTimeout: number;
  /** 0 for no limit. */
  readonly maxTime: number;
  readonly aai?: string;
  /** Whether the dialog plays something of its own until the answer. */
  readonly ownRingback?: boolean;
  /** Aborts when the caller wants the transfer ended. */
  readonly signal: AbortSignal;
}

/** `transferred` and `hangup` mean that the caller has gone. Any other is a VoiceXML result, such as `busy`. */
export type TransferResult = 'transferred' | 'hangup' | (string & {});

export interface DialogContext {
  readonly conversation: Conversation;
  /** Unless it started on a conference. */
  readonly parties?: Parties;
  readonly codec?: string;
  /** What call control passed in. */
  readonly parameters: DataRecord;
  readonly cookies: CookieJar;
  readonly clock: Clock;
  readonly log: Log;
  /** Aborts when the dialog must stop without any final processing. */
  readonly signal: AbortSignal;
  /** Asks call control to hang up. */
  requestDisconnect(values: DataRecord): void;
  /** `duration` is the milliseconds for which the two parties were joined. */
  requestTransfer(request: TransferRequest): Promise<{ readonly result: TransferResult; readonly duration: number }>;
  /** Suggests headers for its later transfers and its hang-up, in the form of CCXML's hints. */
  suggestHints(hints: Data): void;
  /** The Reason header with which the caller hung up. */
  hangupReason(): string | undefined;
  /** Keeps all text within this value out of the call's logs from now on. */
  hide(value: Data): void;
  /** Adds a step to the call's timeline. */
  step(text: string, position?: Position): void;
  /** Tells call control of something, as the event `dialog.user.NAME`. */
  notify(name: string): void;
}

/** Throws a `DocumentError`. */
export function urlOf({ src, base }: Pick<DialogSource, 'src' | 'base'>): URL {
  const url = URL.parse(src, base);
  if (!url) throw new DocumentError({ url: base }, `a dialog's src is ${urlProblem(src, base)}`);
  return url;
}
