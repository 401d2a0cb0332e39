// `<send>` and `<cancel>`.
import { randomUUID } from 'node:crypto';
import { Connection } from '../../call/connection.js';
import { FetchError } from '../../document/resource.js';
import type { Context } from '../context.js';
import { isEventName, semanticError } from '../events.js';
import { hintedHeaders } from '../hints.js';
import type { Message } from '../transfers.js';
import { flatten } from '../values.js';
import type { Handler } from './attributes.js';

interface Dispatch extends Message {
  readonly sendid: string;
  readonly target: string;
}

/** The error event that it ends in, or nothing for success. */
type Result = [name: string, reason: string] | undefined;
type Processor = (dispatch: Dispatch, context: Context) => Result;

const unavailable = (reason: string): Result => ['error.send.targetunavailable', reason];
const failed = (reason: string | undefined): Result =>
  reason === undefined ? undefined : ['error.send.failed', reason];

const PROCESSORS = new Map<string, Processor>([
  [
    'ccxml',
    ({ sendid, target, name, values }, { session }) => {
      const peer = session.peer(target);
      if (!peer) return unavailable(`there is no session "${target}"`);
      const letter = {
        event: { ...values, name, eventid: sendid, eventsource: session.id, eventsourcetype: 'ccxml' },
        sent: true,
      };
      if (peer !== session)
        return failed(peer.deliver(letter) ? undefined : 'that session has too many events waiting');
      session.queue.push(letter);
      return undefined;
    },
  ],
  [
    'dialog',
    (dispatch, { session: { dialogs, objects, transfers } }) => {
      const run = dialogs.find(dispatch.target);
      if (run) return failed(transfers.tellDialog(run, dispatch));
      // One whose exit is on its way needs no telling.
      return objects.find(dispatch.target)?.kind === 'dialog'
        ? undefined
        : unavailable(`this session has no dialog "${dispatch.target}"`);
    },
  ],
  [
    'connection',
    (dispatch, { session: { objects, transfers } }) => {
      const connection = objects.find(dispatch.target);
      return connection instanceof Connection
        ? failed(transfers.tellConnection(connection, dispatch))
        : unavailable(`this session has no connection "${dispatch.target}"`);
    },
  ],
]);

/** It has no signal, since a document may well send a last word and exit. */
async function postForm({ target, name, values }: Dispatch, { session, program }: Context): Promise<Result> {
  const url = URL.parse(target, program.document.base);
  if (!url || !/^https?:$/.test(url.protocol)) return unavailable('the target is not an http: or https: URL');
  const fields = flatten({ sessionid: session.id, ...values, name, eventsource: session.ioProcessors.basichttp ?? '' });
  try {
    await session.services.fetcher.fetch({ url, method: 'POST', fields, cookies: session.cookies });
    return undefined;
  } catch (error) {
    if (!(error instanceof FetchError)) throw error;
    return error.status ? failed(error.message) : unavailable(error.message);
  }
}

function dispatchNow(type: string, dispatch: Dispatch, context: Context): void {
  const { session } = context;
  const report = (result: Result): void =>
    session.post({ name: result?.[0] ?? 'send.successful', sendid: dispatch.sendid, reason: result?.[1] });
  const processor = PROCESSORS.get(type);
  if (type === 'basichttp') session.awaits(() => postForm(dispatch, context).then(report));
  else if (processor) report(processor(dispatch, context));
  else report(['error.send.targettypeinvalid', `the target type "${type}" is not supported`]);
}

export const SEND_ELEMENTS: Record<string, Handler> = {
  send(attributes, context) {
    const [name, values] = [attributes.required('name'), attributes.values('namelist')];
    if (!isEventName(name)) throw semanticError(`"${name}" cannot be the name of an event`);
    const type = attributes.text('targettype')?.toLowerCase() ?? 'ccxml';
    const headers =
      type === 'ccxml'
        ? []
        : hintedHeaders(attributes.data('hints'), typeof values.aai === 'string' ? values.aai : undefined);
    const dispatch = { sendid: randomUUID(), target: attributes.required('target'), name, values, headers };
    const delay = attributes.time('delay') ?? 0;
    attributes.store('sendid', dispatch.sendid);
    if (delay === 0) dispatchNow(type, dispatch, context);
    else context.session.later(dispatch.sendid, delay, values, () => dispatchNow(type, dispatch, context));
  },

  cancel(attributes, { session }) {
    const sendid = attributes.required('sendid');
    const refusal = { name: 'error.notallowed', sendid, reason: `no event is waiting under the id "${sendid}"` };
    session.post(session.queue.cancel(sendid) ? { name: 'cancel.successful', sendid } : refusal);
  },
};
