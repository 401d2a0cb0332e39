// What `<exit>` and `<disconnect>` give an application server in the BYE's body (RFC 5552 §4.2).
import { parametersOf } from '../call/request-uri.js';
import type { DataRecord } from '../document/script/scope.js';
import type { Session } from './context.js';
import { outboundHints } from './session-variables.js';

/** A BYE must fit in a datagram, or the call would stay up. */
const MAX_BODY = 8192;

export interface Returned {
  readonly reason: 'exit' | 'disconnect';
  readonly values: DataRecord;
}

/** Tells call control of the headers and the body that the dialog wants on its hang-up. */
export function suggestHangup(session: Session, returned?: Returned): void {
  const headers = outboundHints(session.scope) as DataRecord | undefined;
  const wanted = returned && isFromApplicationServer(session);
  session.suggestHints(wanted ? { ...headers, body: bodyOf(returned, session) } : headers);
}

/** The values may be private, so an ordinary caller's carrier does not get them. */
function isFromApplicationServer({ parties }: Session): boolean {
  const uri = parties?.originator === 'remote' ? (parties.requestUri ?? '') : '';
  return /^sips?:dialog@/i.test(uri) || parametersOf(uri).some(([name]) => name === 'voicexml');
}

function bodyOf({ reason, values }: Returned, { log }: Session): string {
  const fields = Object.entries(values).map(([name, value]): [string, string] => [name, JSON.stringify(value ?? null)]);
  const body = new URLSearchParams([...fields, ['__reason', reason]]).toString();
  if (body.length <= MAX_BODY) return body;
  log.warn(`the values of <${reason}> are not returned, since they take more than ${MAX_BODY} bytes`);
  return '__reason=_toolarge';
}
