import { randomUUID } from 'node:crypto';
import type { Connection } from '../call/connection.js';
import { Conversation, type ConversationOptions } from '../call/conversation.js';
import type { Dialog, DialogType } from '../call/dialog.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import type { Timer } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import { type CcxmlEvent, semanticError } from './events.js';

/** How long a dialog may go on after its caller has gone, to log or submit what it has. */
const MAX_FINAL_PROCESSING = 60_000;

export interface DialogsOptions extends ConversationOptions {
  readonly types: ReadonlyMap<string, DialogType>;
  readonly post: (event: CcxmlEvent) => void;
}

export interface DialogRequest {
  readonly type: string;
  readonly source: FetchRequest;
  readonly connection: Connection;
  readonly parameters: DataRecord;
}

interface Running {
  readonly id: string;
  readonly connection: Connection;
  readonly conversation: Conversation;
  readonly abort: AbortController;
}

/** The dialogs that a session has started, and the events that they raise. */
export class Dialogs {
  prefetched?: Dialog;
  readonly #options: DialogsOptions;
  readonly #running = new Map<string, Running>();

  constructor(options: DialogsOptions) {
    this.#options = options;
  }

  get size(): number {
    return this.#running.size;
  }

  /** Gives the dialog's id at once. What becomes of it follows as events. */
  start(request: DialogRequest): string {
    const { connection } = request;
    const busy = [...this.#running.values()].some(
      (other) => other.connection === connection && !other.conversation.over,
    );
    const conversation = new Conversation(connection, this.#options);
    const dialog = { id: randomUUID(), connection, conversation, abort: new AbortController() };
    this.#running.set(dialog.id, dialog);
    void this.#run(dialog, request, busy);
    return dialog.id;
  }

  /** Unless it is immediate, the dialog sees a hang-up and may still return values. */
  terminate(id: string, immediate: boolean): void {
    const dialog = this.#running.get(id);
    if (!dialog) throw semanticError(`this session has no dialog "${id}"`);
    if (immediate) dialog.abort.abort();
    dialog.conversation.close();
  }

  /** Dialogs outlive their session by their final processing. */
  close(): void {
    for (const id of this.#running.keys()) this.terminate(id, false);
  }

  async #run(dialog: Running, { type, source, parameters }: DialogRequest, busy: boolean): Promise<void> {
    const { connection, conversation, abort } = dialog;
    const { log, types, clock } = this.#options;
    const { signal } = abort;
    let deadline: Timer | undefined;
    void conversation.closed.then(() => {
      if (this.#running.has(dialog.id)) deadline = clock.after(MAX_FINAL_PROCESSING, () => abort.abort());
    });
    let failure = 'error.dialog.notstarted';
    let last: [name: string, properties: DataRecord];
    try {
      const dialogType = types.get(type);
      if (!dialogType) throw new DocumentError({ url: source.url }, `the dialog type "${type}" is not supported`);
      if (busy) throw new DocumentError({ url: source.url }, 'another dialog is running on its connection');
      if (connection.state === 'alerting')
        throw new DocumentError({ url: source.url }, 'its connection is not answered yet');
      const prepared = this.prefetched ?? (await dialogType.prepare({ ...source, signal }));
      this.prefetched = undefined;
      failure = 'error.dialog';
      this.#announce(dialog, 'dialog.started');
      const requestDisconnect = (values: DataRecord): void => this.#announce(dialog, 'dialog.disconnect', { values });
      const { parties } = connection;
      last = [
        'dialog.exit',
        { values: await prepared.run({ conversation, parties, parameters, clock, log, signal, requestDisconnect }) },
      ];
    } catch (error) {
      if (!signal.aborted) log.error(error instanceof DocumentError ? {} : { err: error }, messageOf(error));
      last = signal.aborted ? ['dialog.exit', { values: {} }] : [failure, { reason: messageOf(error) }];
    }
    this.#running.delete(dialog.id);
    deadline?.cancel();
    conversation.close();
    this.#announce(dialog, ...last);
  }

  #announce({ id, connection }: Running, name: string, properties: DataRecord = {}): void {
    const dialog = { dialogid: id, connectionid: connection.id };
    this.#options.post({ name, eventsource: id, eventsourcetype: 'dialog', ...dialog, dialog, ...properties });
  }
}
