// The messages with which documents for IBM's and Blueworx's platforms carry out a dialog's transfer.
import { type CallRequest, Connection, DialError, type Ending, type HeaderLines } from '../call/connection.js';
import type { TransferResult } from '../call/dialog.js';
import { parseDuration } from '../document/duration.js';
import type { DataRecord } from '../document/script/scope.js';
import { type Calls, failureOf } from './calls.js';
import type { DialogRun } from './dialog-run.js';
import type { Dialogs } from './dialogs.js';
import type { Home } from './home.js';

const CONNECT_TIMEOUT = 30_000;

export interface Message {
  readonly name: string;
  readonly values: DataRecord;
  readonly headers: HeaderLines;
}

/** What `<send>` can tell a dialog or a connection. Each method gives its objection, if it has one. */
export class Transfers {
  readonly #home: Home;
  readonly #calls: Calls;
  readonly #dialogs: Dialogs;

  constructor(home: Home, calls: Calls, dialogs: Dialogs) {
    this.#home = home;
    this.#calls = calls;
    this.#dialogs = dialogs;
  }

  tellDialog(run: DialogRun, message: Message): string | undefined {
    const { name, values } = message;
    const results: Record<string, TransferResult | undefined> = {
      'dialog.transfer.complete': String(values.results ?? 'unknown'),
      'connection.disconnect.transfer': 'transferred',
      'connection.disconnect.hangup': 'hangup',
      'bridge.result': String(values.successful) === 'true' ? 'far_end_disconnect' : 'unknown',
    };
    const result = results[name.replace(/^(bvr|ibmwvr)\./, '')];
    if (typeof result !== 'string') {
      return run.partner instanceof Connection && isTransfer(name)
        ? this.tellConnection(run.partner, message)
        : `a dialog does not take "${name}"`;
    }
    if (run.finishTransfer(result)) return undefined;
    if (result !== 'hangup' && result !== 'transferred')
      return run.conversation.ended ? undefined : 'the dialog is not waiting for a transfer';
    run.conversation.close();
    return undefined;
  }

  tellConnection(connection: Connection, message: Message): string | undefined {
    const { name, values, headers } = message;
    const dialogs = this.#dialogs.of(connection);
    if (/^(bvr|ibmwvr)\.bridge\.result$/.test(name) && dialogs[0]) return this.tellDialog(dialogs[0], message);
    const holds = name === 'hold' || name === 'resume';
    if (!holds && !isTransfer(name)) return `a connection does not take "${name}"`;
    if (connection.state !== 'connected') return `the connection is ${connection.state}`;
    if (holds) return void this.#calls.hold(connection, name === 'hold');
    if (typeof values.target !== 'string') return `${name} needs a "target" in its namelist`;
    if (!this.#calls.isFree(connection)) return 'the connection is being transferred';
    const timeout = values.timeout === undefined ? CONNECT_TIMEOUT : parseDuration(String(values.timeout));
    if (timeout === undefined) return `"timeout" is not a time such as '30s'`;
    const { target } = values;
    const cancelled = dialogs.find(({ transferSignal }) => transferSignal)?.transferSignal;
    const finish = (result: TransferResult): void => {
      for (const run of dialogs) run.finishTransfer(result);
    };
    const blind = name.endsWith('.transfer');
    const consults = !blind && String(values.wait_for_answer) !== 'false';
    this.#home.awaits(async () => {
      let released = false;
      const status = await this.#calls.handOver([connection], 'connection.disconnected', async () => {
        const attempt = consults
          ? this.#consult(connection, { destination: target, headers, timeout }, cancelled)
          : connection.transfer(target, headers);
        // A destination that cannot be dialled has rejected by now. Past that, a blind transfer is over for its dialog.
        await Promise.race([attempt, undefined]);
        released = blind;
        if (released) finish('transferred');
        const outcome = await attempt;
        if (outcome < 300) finish('transferred');
        return outcome;
      });
      if (status < 300) return;
      const reason = cancelled?.aborted ? 'near_end_disconnect' : failureOf(status);
      if (!connection.ended) this.#calls.fail(connection, 'connection.transfer.failed', { reason, info: { status } });
      finish(connection.ended ? 'hangup' : reason);
      if (!released) return;
      // Its dialog has been told of a success, and its session may be gone.
      connection.log.warn(`the transfer failed with ${status}`);
      connection.disconnect();
    });
    return undefined;
  }

  /** Calls the target, and once it answers has the caller take that call over. Gives the SIP status. */
  async #consult(caller: Connection, request: CallRequest, cancelled?: AbortSignal): Promise<number> {
    const { destination, headers } = request;
    let callee: Connection;
    try {
      callee = this.#home.services.placeCall(request);
    } catch (error) {
      // Where we may not call the target, the caller's own side can, and tells us how that went.
      if (error instanceof DialError && error.status === 403) return caller.transfer(destination, headers);
      throw error;
    }
    const giveUp = (): void => void (callee.state === 'progressing' && callee.disconnect());
    caller.once('ended', giveUp);
    cancelled?.addEventListener('abort', giveUp);
    try {
      const ending = await new Promise<Ending | undefined>((resolve) =>
        callee.once('connected', () => resolve(undefined)).once('ended', resolve),
      );
      return ending ? (ending.status ?? 487) : await caller.transfer(callee, headers);
    } finally {
      caller.off('ended', giveUp);
      cancelled?.removeEventListener('abort', giveUp);
      callee.disconnect();
    }
  }
}

function isTransfer(name: string): boolean {
  return /^(bvr|ibmwvr)\.(transfer|consult)$/.test(name);
}
