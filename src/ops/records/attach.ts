import type { Connection } from '../../call/connection.js';
import { Hush } from '../../call/hush.js';
import type { CallSummary } from '../../gateway/call-book.js';
import type { Control } from '../../gateway/control.js';
import { sleep } from '../../runtime/clock.js';
import { messageOf, STOPPED } from '../../runtime/errors.js';
import type { Attachment, Services } from '../services.js';
import { dayOf } from './layout.js';
import { Ledger } from './ledger.js';
import { recordOf } from './record.js';
import { Recordings } from './recordings.js';
import { expire } from './retention.js';
import { recordRoutes } from './routes.js';

const SWEEP = 600_000;

/** Call records and recordings. Rejects with a `UserError`. */
export async function attachRecords(services: Services): Promise<Attachment> {
  const { gateway, clock, log } = services;
  const { control } = gateway;
  const { dataDir, record, routes: numbers, application } = control.settings;
  const routes = recordRoutes(dataDir, log);
  if (dataDir === undefined) {
    if (record || [application, ...numbers.values()].some((one) => one?.record))
      log.warn('no call is recorded, since "record" needs "dataDir" or --data-dir');
    return { routes };
  }
  const ledger = new Ledger(dataDir, clock, log);
  const recordings = new Recordings(dataDir, clock, log);
  const closing = new AbortController();
  // Calls may come before the folder is open, and their records then wait.
  follow(control, ledger, recordings);
  const close = async (): Promise<void> => {
    closing.abort(STOPPED);
    await recordings.close();
    await ledger.close();
  };
  await ledger.opened.catch(async (error) => {
    await close();
    throw error;
  });
  void keepSweeping(dataDir, services, closing.signal);
  return { routes, close };
}

function follow(control: Control, ledger: Ledger, recordings: Recordings): void {
  const paths = new Map<string, string>();
  control.calls.on('started', (connection, origin) => {
    const call = control.calls.read(connection.id)?.call as CallSummary;
    const { record } = control.settings;
    if (origin.application?.record ?? record) paths.set(call.id, recordings.start(connection, dayOf(call.startedAt)));
    else if (record) keepOutOfRecordings(connection);
    const path = paths.get(call.id);
    ledger.note(recordOf(call, path));
    connection.once('connected', () =>
      ledger.note(recordOf({ ...call, answeredAt: new Date().toISOString(), codec: connection.codec }, path)),
    );
  });
  control.calls.on('ending', (call) => {
    ledger.add(recordOf(call, call.codec && paths.get(call.id)));
    paths.delete(call.id);
  });
}

/** The calls that it places are recorded, and would have its audio. */
function keepOutOfRecordings(connection: Connection): void {
  const hush = new Hush(connection);
  hush.set(true);
  connection.once('ended', () => hush.set(false));
}

async function keepSweeping(folder: string, { gateway, clock, log }: Services, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      const count = await expire(folder, gateway.control.settings.retention ?? {}, Date.now(), signal);
      if (count > 0) log.info(`files of records and recordings deleted by retention: ${count}`);
    } catch (error) {
      log.warn(`retention cannot delete old files: ${messageOf(error)}`);
    }
    await sleep(clock, SWEEP, signal);
  }
}
