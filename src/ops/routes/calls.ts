// Finding calls, reading what happened in one, and hanging up.
import type { CallQuery } from '../../gateway/call-book.js';
import { type Answer, Refusal } from '../answer.js';
import type { Asked } from '../route.js';
import type { Attachment, Services } from '../services.js';

const DEFAULT_LIMIT = 100;

export function attachCallsApi({ gateway }: Services): Attachment {
  const { calls } = gateway.control;

  function read({ rest: id }: Asked): Answer {
    const body = calls.read(id);
    if (!body) throw new Refusal(404, 'there is no such call, or it is no longer kept');
    return { status: 200, body };
  }

  function hangUp({ rest: id }: Asked): Answer {
    if (!calls.hangUp(id)) throw new Refusal(404, 'there is no such live call');
    return { status: 204 };
  }

  return {
    routes: [
      { method: 'GET', path: '/api/calls', serve: ({ query }) => ({ status: 200, body: calls.list(queryOf(query)) }) },
      { method: 'GET', path: '/api/calls/*', serve: read },
      { method: 'DELETE', path: '/api/calls/*', serve: hangUp },
    ],
  };
}

/** A form sends the fields that were left empty too. */
function queryOf(query: URLSearchParams): CallQuery {
  const state = query.get('state') || undefined;
  const limit = query.get('limit') || String(DEFAULT_LIMIT);
  if (state !== undefined && state !== 'live' && state !== 'ended')
    throw new Refusal(400, '"state" must be live or ended');
  if (!/^\d+$/.test(limit)) throw new Refusal(400, '"limit" must be a whole number');
  return { text: query.get('q')?.trim(), state, limit: Number(limit) };
}
