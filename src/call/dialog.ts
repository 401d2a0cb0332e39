// The one interface through which call control starts every type of dialog.
import type { FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Conversation } from './conversation.js';
import type { Parties } from './parties.js';

export interface DialogType {
  /** Fetches and checks a dialog. Rejects with a `DocumentError`. */
  prepare(source: FetchRequest): Promise<Dialog>;
}

export interface Dialog {
  /** Resolves with the values that the dialog ends with, and rejects if it fails. */
  run(context: DialogContext): Promise<DataRecord>;
}

export interface DialogContext {
  readonly conversation: Conversation;
  readonly parties: Parties;
  /** What call control passed in. */
  readonly parameters: DataRecord;
  readonly clock: Clock;
  readonly log: Log;
  /** Aborts when the dialog must stop without any final processing. */
  readonly signal: AbortSignal;
  /** Asks call control to hang up. */
  requestDisconnect(values: DataRecord): void;
}
