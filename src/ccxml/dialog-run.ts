import { Connection } from '../call/connection.js';
import { Conversation } from '../call/conversation.js';
import type { Dialog, TransferRequest, TransferResult } from '../call/dialog.js';
import { bridge, type Party } from '../call/links.js';
import { DocumentError } from '../document/position.js';
import type { Data, DataRecord } from '../document/script/scope.js';
import { within } from '../runtime/clock.js';
import { messageOf, STOPPED } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Home } from './home.js';

/** How long a dialog may go on after its caller has gone, to log or submit what it has. */
const MAX_FINAL_PROCESSING = 60_000;
/** A bridged call may be long, but a document that never answers must not hold its dialog for ever. */
const MAX_TRANSFER = 24 * 3_600_000;

/** The property that names a dialog's partner, in its events and its object. */
export function idOf(partner: Party | undefined): DataRecord {
  return partner ? { [`${partner.kind}id`]: partner.id } : {};
}

/** One dialog, from its preparation to its last event. */
export class DialogRun {
  readonly conversation: Conversation;
  /** The session that it reports to, which a `<move>` changes. */
  home: Home;
  onEnded?: () => void;
  /** The connection or conference that it was prepared or started for. */
  partner?: Party;
  /** While it waits for a transfer: aborts when the caller wants that ended. */
  transferSignal?: AbortSignal;
  readonly #abort = new AbortController();
  readonly #parameters: DataRecord;
  #prepared?: Promise<Dialog>;
  #state: 'preparing' | 'prepared' | 'started' | 'ended' = 'preparing';
  #running = false;
  #hints: Data;
  #onTransferResult?: (result: TransferResult) => void;

  constructor(home: Home, partner: Party | undefined, parameters: DataRecord) {
    this.home = home;
    this.partner = partner;
    this.#parameters = parameters;
    // One that is prepared for nobody learns its call only as it starts.
    const log = new Proxy({} as Log, { get: (_, name: keyof Log) => this.#log[name] });
    this.conversation = new Conversation({ ...home.services, log: partner instanceof Connection ? partner.log : log });
  }

  get #log(): Log {
    return this.partner instanceof Connection ? this.partner.log : this.home.log;
  }

  get started(): boolean {
    return this.#state === 'started' || this.#state === 'ended';
  }

  /** Whether an event is still to come of it, with nothing more from the document. */
  get busy(): boolean {
    const { links, ended } = this.conversation;
    return this.#state === 'preparing' || (this.#state === 'started' && (ended || !links.isEmpty));
  }

  /** `announced` is for `<dialogprepare>`, which has events of its own. */
  prepare(work: (signal: AbortSignal) => Promise<Dialog>, announced: boolean): void {
    const prepared = work(this.#abort.signal);
    this.#prepared = prepared;
    prepared.then(
      () => {
        if (this.#state === 'preparing') this.#state = 'prepared';
        if (announced && this.#state !== 'ended') this.#announce('dialog.prepared');
      },
      (error) => this.#state === 'preparing' && this.#fail('error.dialog.notprepared', error),
    );
  }

  /** Its bridge is up already. */
  async start(partner: Party): Promise<void> {
    this.#state = 'started';
    this.partner = partner;
    const { conversation } = this;
    const { signal } = this.#abort;
    const { runningDialogs } = this.home.services;
    runningDialogs.add(this);
    const running = this.#run(partner);
    const onPartnerEnded = (): void => void (conversation.links.isEmpty && conversation.close());
    if (partner instanceof Connection) partner.once('ended', onPartnerEnded);
    if (partner.ended) conversation.close();
    await conversation.closed;
    if (partner instanceof Connection) partner.off('ended', onPartnerEnded);
    if (this.#onTransferResult) this.finishTransfer(await this.#howPartnerLeft());
    await within(this.home.services.clock, MAX_FINAL_PROCESSING, running, signal);
    this.#abort.abort(STOPPED);
    runningDialogs.delete(this);
  }

  /** Unless it is immediate, a dialog that runs sees a hang-up, and may still return values. */
  terminate(immediate: boolean): void {
    if (immediate || !this.#running) this.#abort.abort(STOPPED);
    if (this.#state === 'preparing') this.#end('error.dialog.notprepared', { reason: 'it was terminated' });
    if (this.#state === 'prepared') this.#end('dialog.exit', { values: {} });
    this.conversation.close();
  }

  /** Says whether it was waiting for that. */
  finishTransfer(result: TransferResult): boolean {
    const { conversation, partner } = this;
    const onResult = this.#onTransferResult;
    if (!onResult) return false;
    onResult(result);
    if (result === 'transferred' || result === 'hangup') conversation.close();
    // Documents for IBM's platforms do not give the dialog its caller back themselves.
    else if (partner && !partner.ended && !partner.links.input) bridge(conversation, partner);
    return true;
  }

  /** A call that is handed over ends just before the outcome of its transfer is known. */
  async #howPartnerLeft(): Promise<TransferResult> {
    const { partner, home } = this;
    const outcome = partner instanceof Connection && partner.ended ? partner.lastTransfer : undefined;
    const status =
      outcome &&
      (await within(
        home.services.clock,
        0,
        outcome.catch(() => undefined),
      ));
    return status !== undefined && status < 300 ? 'transferred' : 'hangup';
  }

  async #run(partner: Party): Promise<void> {
    const { signal } = this.#abort;
    const connection = partner instanceof Connection ? partner : undefined;
    let failure = 'error.dialog.notstarted';
    try {
      const dialog = await this.#prepared;
      signal.throwIfAborted();
      failure = 'error.dialog';
      this.#running = true;
      this.#announce('dialog.started');
      const values = await dialog?.run({
        conversation: this.conversation,
        parties: connection?.parties,
        codec: connection?.codec,
        parameters: this.#parameters,
        cookies: connection?.cookies ?? this.home.cookies,
        clock: this.home.services.clock,
        log: this.#log,
        signal,
        requestDisconnect: (values) => this.#announce('dialog.disconnect', { values, hints: this.#hints }),
        requestTransfer: async (request) => {
          if (connection) connection.bridgedAt = undefined;
          const result = await this.#transfer(request);
          const now = this.home.services.clock.now();
          return { result, duration: now - (connection?.bridgedAt ?? now) };
        },
        suggestHints: (hints) => {
          this.#hints = hints;
        },
        hangupReason: () => connection?.ending?.headers?.reason,
        hide: (value) => {
          for (const text of textsIn(value))
            for (const secrets of [connection?.log.secrets, this.home.secrets]) secrets?.add(text);
        },
        step: (text, place) => connection?.log.note?.({ kind: 'dialog', text, place }),
        notify: (name) => this.#announce(`dialog.user.${name}`),
      });
      this.#end('dialog.exit', { values: signal.aborted ? {} : values, hints: this.#hints });
    } catch (error) {
      if (signal.aborted) this.#end('dialog.exit', { values: {} });
      else this.#fail(failure, error);
    }
  }

  async #transfer({
    type,
    destination: uri,
    connectTimeout,
    maxTime,
    aai,
    ownRingback,
    signal,
  }: TransferRequest): Promise<TransferResult> {
    if (this.conversation.ended) return 'hangup';
    const result = new Promise<TransferResult>((resolve) => {
      this.#onTransferResult = resolve;
    });
    this.transferSignal = signal;
    const times = { connecttimeout: `${connectTimeout / 1000}s`, maxtime: `${maxTime / 1000}s` };
    // IBM's documents read `URI`.
    this.#announce('dialog.transfer', {
      type,
      uri,
      URI: uri,
      aai,
      ...times,
      values: {},
      hints: this.#hints,
      ownringback: ownRingback,
    });
    const terminate = (): void => this.#announce('dialog.terminatetransfer', { reason: 'the caller asked for that' });
    signal.addEventListener('abort', terminate);
    try {
      return (await within(this.home.services.clock, MAX_TRANSFER, result)) ?? 'unknown';
    } finally {
      signal.removeEventListener('abort', terminate);
      this.#onTransferResult = undefined;
      this.transferSignal = undefined;
    }
  }

  #fail(name: string, error: unknown): void {
    this.#log.error(error instanceof DocumentError ? {} : { err: error }, messageOf(error));
    this.#end(name, { reason: messageOf(error) });
  }

  #end(name: string, properties: DataRecord): void {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    this.conversation.close();
    this.onEnded?.();
    this.#announce(name, properties, true);
  }

  #announce(name: string, properties: DataRecord = {}, last = false): void {
    const { conversation: dialog, partner } = this;
    const event = { name, dialogid: dialog.id, ...idOf(partner), ...properties };
    this.home.post(event, { source: dialog, about: partner, objects: { dialog }, last });
  }
}

/** A yes or a no is not worth every "true" in the log. */
function textsIn(value: Data): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' || typeof value === 'number' ? [String(value)] : [];
}
