// The one interface through which call control starts every type of dialog.
import type { CookieJar } from '../document/cookies.js';
import { DocumentError, urlProblem } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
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
  /** Settings for a built-in type. */
  readonly options: DataRecord;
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
  /** Aborts when the caller wants the transfer ended. */
  readonly signal: AbortSignal;
}

/** `transferred` and `hangup` mean that the caller has gone. Any other is a VoiceXML result, such as `busy`. */
export type TransferResult = 'transferred' | 'hangup' | (string & {});

export interface DialogContext {
  readonly conversation: Conversation;
  /** Unless it started on a conference. */
  readonly parties?: Parties;
  /** What call control passed in. */
  readonly parameters: DataRecord;
  readonly cookies: CookieJar;
  readonly clock: Clock;
  readonly log: Log;
  /** Aborts when the dialog must stop without any final processing. */
  readonly signal: AbortSignal;
  /** Asks call control to hang up. */
  requestDisconnect(values: DataRecord): void;
  requestTransfer(request: TransferRequest): Promise<TransferResult>;
  /** Tells call control of something, as the event `dialog.user.NAME`. */
  notify(name: string): void;
}

/** Throws a `DocumentError`. */
export function urlOf({ src, base }: Pick<DialogSource, 'src' | 'base'>): URL {
  const url = URL.parse(src, base);
  if (!url) throw new DocumentError({ url: base }, `a dialog's src is ${urlProblem(src, base)}`);
  return url;
}
