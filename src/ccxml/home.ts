// What the parts of a session need of it, and what it needs of the gateway.
import type { Conferences } from '../call/conference.js';
import type { CallRequest, Connection } from '../call/connection.js';
import type { ConversationOptions } from '../call/conversation.js';
import type { DialogType } from '../call/dialog.js';
import type { CookieJar } from '../document/cookies.js';
import type { Fetcher } from '../document/resource.js';
import type { Sandbox } from '../document/script/sandbox.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import type { CcxmlEvent, Letter } from './events.js';
import type { CcxmlLoader } from './loader.js';
import type { Objects } from './objects.js';

export interface Services extends ConversationOptions {
  readonly sandbox: Sandbox;
  readonly fetcher: Fetcher;
  readonly loader: CcxmlLoader;
  readonly conferences: Conferences;
  /** By media type, where `audio/*` stands for any audio. */
  readonly dialogTypes: ReadonlyMap<string, DialogType>;
  /** Dialogs that have started and not ended. They can outlive their sessions. */
  readonly runningDialogs: Set<object>;
  /** `secrets` are those of the session, which may have put one in the request. Throws a `DialError`. */
  readonly placeCall: (request: CallRequest, secrets?: Secrets) => Connection;
}

export interface Home {
  readonly id: string;
  readonly services: Services;
  /** While it handles an event about a call, that call's. */
  readonly log: Log;
  /** Those of all its calls. */
  readonly secrets: Secrets;
  readonly cookies: CookieJar;
  readonly objects: Objects;
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
  post(event: CcxmlEvent, details?: Omit<Letter, 'event'>): void;
  /** Notes that something has happened outside, so that the events that follow are no runaway. */
  noteActivity(): void;
  /** Keeps the session from being reclaimed until this work is done. Throws a `Runaway`. */
  awaits(work: () => Promise<void>): void;
}
