import type { FetchRequest } from '../document/resource.js';
import type { Data, DataRecord, Scope } from '../document/script/scope.js';
import type { Bridges } from './bridges.js';
import type { Calls } from './calls.js';
import type { Dialogs } from './dialogs.js';
import type { EventQueue } from './event-queue.js';
import type { Letter } from './events.js';
import type { Fetches } from './fetches.js';
import type { Home } from './home.js';
import type { Program } from './loader.js';
import type { Transfers } from './transfers.js';

/** A session, as its elements and other sessions see it. */
export interface Session extends Home {
  readonly queue: EventQueue;
  readonly calls: Calls;
  readonly dialogs: Dialogs;
  readonly bridges: Bridges;
  readonly transfers: Transfers;
  readonly fetches: Fetches;
  /** Where web applications reach it, by type of processor. */
  readonly ioProcessors: Readonly<Record<string, string>>;
  peer(id: string): Session | undefined;
  /** Takes an event from outside, and says whether there was room for it. */
  deliver(letter: Letter): boolean;
  /** Gives the new session's id. Throws a `Runaway`. */
  createChild(request: FetchRequest, values: DataRecord): string;
  /** Runs `action` after a delay, unless the queue cancels this id. `cargo` is what it holds meanwhile. */
  later(id: string, delay: number, cargo: Data, action: () => void): void;
}

/** Where an element is running. */
export interface Context {
  readonly session: Session;
  readonly program: Program;
  readonly scope: Scope;
  /** Shows the session's newest parties to the script. */
  readonly refresh: () => void;
  readonly letter?: Letter;
}

/** What ends a transition early, other than an error. */
export type Outcome =
  | { readonly to: 'exit'; readonly expr: Data; readonly values: DataRecord }
  | { readonly to: 'document'; readonly program: Program };
