import type { DataRecord } from '../document/script/scope.js';
import { type Headers, headersOf } from '../sip/message/headers.js';
import { redirectionsIn } from '../sip/message/redirections.js';
import { readParameterized, splitOutside, unquote } from '../sip/message/syntax.js';
import type { IncomingSession } from '../sip/session/incoming.js';

/** Who called whom. */
export interface Parties {
  readonly callId: string;
  readonly local: string;
  readonly remote: string;
  readonly originator: 'local' | 'remote';
  /** Of the caller's INVITE, or of the answer to ours. */
  readonly headers: Headers;
  readonly trunk?: string;
  /** Of a call that came in: its request URI, and the URI in its To header. */
  readonly requestUri?: string;
  readonly addressee?: string;
}

export function partiesOf({ invite, trunk }: IncomingSession): Parties {
  const [local, remote] = [invite.target.toString(), invite.from.uri.toString()];
  return {
    callId: invite.callId,
    local,
    remote,
    originator: 'remote',
    headers: headersOf(invite),
    trunk: trunk.settings.name,
    requestUri: local,
    addressee: invite.to.uri.toString(),
  };
}

/** What CCXML and VoiceXML both show of a call's signalling, in the shape of RFC 5552 §2.4. */
export function signallingOf({ headers, trunk }: Parties): DataRecord {
  const redirect = redirectionsIn(headers).map(({ uri, reason, private: hidden }) => ({ uri, reason, pi: hidden }));
  return { protocol: { name: 'sip', version: '2.0', sip: { headers, trunk } }, redirect, aai: userToUser(headers) };
}

/** RFC 7433. Hexadecimal that spells printable text is decoded, and anything else is left as it came. */
function userToUser(headers: Headers): string | undefined {
  const [first] = splitOutside(headers['user-to-user'] ?? '', ',');
  const { value, parameters } = readParameterized(first ?? '');
  const data = unquote(value);
  const hex = parameters.encoding?.toLowerCase() === 'hex' && /^([\da-f]{2})+$/i.test(data);
  const text = hex ? Buffer.from(data, 'hex').toString() : data;
  return (/[\p{Cc}\ufffd]/u.test(text) ? data : text) || undefined;
}

/** The header that carries an application's `aai`. */
export function userToUserHeader(aai: string): [name: string, value: string] {
  return ['User-to-User', `${Buffer.from(aai).toString('hex')};encoding=hex`];
}
