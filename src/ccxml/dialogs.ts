import type { Dialog, DialogSource } from '../call/dialog.js';
import { VOICEXML } from '../call/dialog-types.js';
import type { Direction, Party } from '../call/links.js';
import { DocumentError } from '../document/position.js';
import type { DataRecord } from '../document/script/scope.js';
import { extend } from '../runtime/extend.js';
import type { Bridges } from './bridges.js';
import { DialogRun, idOf } from './dialog-run.js';
import { semanticError } from './events.js';
import type { Home } from './home.js';

/** The type of the first drafts. */
const OLD_VOICEXML = /^application\/(xml\+vxml|vxml\+xml|x-vxml)$/;

/** A media type in today's spelling, without its parameters. */
export function dialogTypeOf(type: string): string {
  return (type.split(';')[0] ?? '').trim().toLowerCase().replace(OLD_VOICEXML, VOICEXML);
}

export interface DialogRequest {
  readonly type: string;
  readonly source: DialogSource;
  readonly parameters: DataRecord;
  readonly partner?: Party;
  /** With the dialog as the first party. */
  readonly direction: Direction;
  /** In place of fetching the source. */
  readonly fetched?: Dialog;
}

/** The dialogs that a session owns. */
export class Dialogs {
  readonly #home: Home;
  readonly #bridges: Bridges;
  readonly #runs = new Map<string, DialogRun>();
  readonly #directions = new WeakMap<DialogRun, Direction>();

  constructor(home: Home, bridges: Bridges) {
    this.#home = home;
    this.#bridges = bridges;
  }

  get busy(): boolean {
    return [...this.#runs.values()].some(({ busy }) => busy);
  }

  find(id: string): DialogRun | undefined {
    return this.#runs.get(id);
  }

  /** Those that were started for this party. */
  of(partner: Party): DialogRun[] {
    return [...this.#runs.values()].filter((run) => run.partner === partner);
  }

  /** Nothing for one that has ended, although the document has yet to hear of that. */
  get(id: string): DialogRun | undefined {
    if (this.#home.objects.find(id)?.kind !== 'dialog') throw semanticError(`this session has no dialog "${id}"`);
    return this.find(id);
  }

  prepare({ type, source, parameters, partner, direction, fetched }: DialogRequest, announced: boolean): DialogRun {
    const run = new DialogRun(this.#home, partner, parameters);
    this.adopt(run, { type, src: source.src, ...idOf(partner) });
    this.#directions.set(run, direction);
    run.prepare(async (signal) => {
      const { dialogTypes } = this.#home.services;
      const bare = dialogTypeOf(type);
      const dialogType = dialogTypes.get(bare) ?? dialogTypes.get(bare.replace(/\/.*/, '/*'));
      if (!dialogType) throw new DocumentError({ url: source.base }, `the dialog type "${type}" is not supported`);
      return fetched ?? dialogType.prepare({ ...source, request: extend(source.request, { signal }) });
    }, announced);
    return run;
  }

  /** Without a direction, it is the one that it was prepared with. */
  start(run: DialogRun, partner: Party, direction = this.#directions.get(run) ?? 'both'): void {
    if (!partner.ended) this.#bridges.link(run.conversation, partner, { direction });
    this.#home.objects.update(run.conversation, idOf(partner));
    void run.start(partner);
  }

  adopt(run: DialogRun, properties: DataRecord): void {
    const { conversation } = run;
    this.#home.objects.add(conversation, properties);
    this.#bridges.watch(conversation);
    this.#runs.set(conversation.id, run);
    run.home = this.#home;
    run.onEnded = () => this.disown(run);
  }

  disown(run: DialogRun): void {
    this.#runs.delete(run.conversation.id);
  }

  /** Dialogs outlive their session by their final processing. */
  close(): void {
    for (const run of this.#runs.values()) run.terminate(false);
  }
}
