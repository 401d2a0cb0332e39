import type { Address } from '../../runtime/network.js';
import { DEFAULT_PORTS, type Flow } from '../transport/flow.js';
import type { Frame } from './frame.js';
import { type Parameters, readHostPort, readParameterized, SyntaxFault } from './syntax.js';

export interface Via {
  readonly host: string;
  readonly port?: number;
  readonly parameters: Parameters;
}

export function readVia(text: string): Via {
  const { value, parameters } = readParameterized(text);
  const sentBy = /^SIP\s*\/\s*2\.0\s*\/\s*\w+\s+(\S.*)$/is.exec(value)?.[1];
  const place = sentBy && readHostPort(sentBy);
  if (!place) throw new SyntaxFault('Bad Via');
  return { host: place.host, port: place.port, parameters };
}

/** The top Via as a response carries it, saying where the request came from (RFC 3581 §4). */
export function stampVia(text: string, via: Via, source: Address): string {
  const symmetric = 'rport' in via.parameters;
  if (!symmetric && via.host === source.ip) return text;
  const bare = text.replace(/;\s*(?:received|rport)\s*(?:=[^;]*)?(?=;|$)/gi, '');
  return `${bare};received=${source.ip}${symmetric ? `;rport=${source.port}` : ''}`;
}

/** The way back for responses (RFC 3261 §18.2.2). On a connection, the port matters only if that breaks. */
export function replyFlow(via: Via, source: Flow): Flow {
  if (source.protocol === 'UDP' && 'rport' in via.parameters) return source;
  return source.toward({ ip: source.remote.ip, port: via.port ?? DEFAULT_PORTS[source.protocol] });
}

/** Notes a request's source in its top Via, and gives the way back. */
export function stampRequest(frame: Frame, source: Flow): Flow | undefined {
  const vias = frame.headers.get('via');
  if (!vias?.[0] || /^SIP\//i.test(frame.startLine)) return undefined;
  const via = readVia(vias[0]);
  vias[0] = stampVia(vias[0], via, source.remote);
  return replyFlow(via, source);
}
