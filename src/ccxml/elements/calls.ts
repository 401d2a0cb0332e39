// Elements that steer connections.
import { Connection, type HeaderLines, withReason } from '../../call/connection.js';
import { isRecord } from '../../document/script/scope.js';
import { semanticError } from '../events.js';
import type { Attributes, Handler } from './attributes.js';

/** With the new call as the first party. */
const JOIN_DIRECTIONS = { both: 'both', callreceive: 'first hears', calltransmit: 'second hears' } as const;

function explained(attributes: Attributes): HeaderLines {
  return withReason(attributes.headers(), attributes.text('reason'));
}

export const CALL_ELEMENTS: Record<string, Handler> = {
  accept(attributes, { session: { calls } }) {
    const [connection, hints] = [attributes.connection(), attributes.data('hints')];
    const headers = attributes.headers(hints);
    if (!calls.allows('accept', connection, ['alerting'])) return;
    if (isRecord(hints) && hints.signals) connection.detectSignals();
    connection.accept(headers);
  },

  reject(attributes, { session: { calls } }) {
    const [connection, reason, headers] = [attributes.connection(), attributes.text('reason'), attributes.headers()];
    if (!calls.allows('reject', connection, ['alerting'])) return;
    connection.reject(reason, headers);
    if (!connection.ended) calls.fail(connection, 'connection.reject.failed', { reason: 'it has been accepted' });
  },

  redirect(attributes, { session: { calls } }) {
    const [connection, destination, headers] = [
      attributes.connection(),
      attributes.required('dest'),
      explained(attributes),
    ];
    if (calls.allows('redirect', connection, ['alerting', 'connected']))
      calls.redirect(connection, destination, headers);
  },

  disconnect(attributes) {
    const [connection, hints] = [attributes.connection(), attributes.data('hints')];
    const form = isRecord(hints) && typeof hints.body === 'string' ? hints.body : undefined;
    connection.disconnect(withReason(attributes.headers(hints), attributes.text('reason')), form);
  },

  merge(attributes, { session: { calls } }) {
    const [first, second] = [
      calls.get(attributes.required('connectionid1')),
      calls.get(attributes.required('connectionid2')),
    ];
    const headers = attributes.headers();
    if (first === second) throw semanticError('a connection cannot be merged with itself');
    if ([first, second].every((connection) => calls.allows('merge', connection, ['connected'])))
      calls.merge(first, second, headers);
  },

  createcall(attributes, { session: { calls, objects } }) {
    const [joinId, hints] = [attributes.text('joinid'), attributes.data('hints')];
    const direction = JOIN_DIRECTIONS[attributes.choice('joindirection', ['both', 'calltransmit', 'callreceive'])];
    const request = {
      destination: attributes.required('dest'),
      callerId: attributes.text('callerid'),
      timeout: attributes.time('timeout') || undefined,
      headers: attributes.headers(hints),
    };
    // If its id has nowhere to go, no call is placed.
    attributes.store('connectionid', undefined);
    const connection = calls.create(
      request,
      joinId === undefined ? undefined : { partner: objects.get(joinId), direction },
    );
    if (connection instanceof Connection && isRecord(hints) && hints.signals) connection.detectSignals();
    attributes.store('connectionid', connection.id);
  },
};
