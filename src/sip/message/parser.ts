// Builds sip.js's message objects, reading only the headers that every message needs.
// sip.js's own parser costs most of a call's CPU time, and throws on some bad headers.
import { type IncomingMessage, IncomingRequestMessage, IncomingResponseMessage } from 'sip.js/lib/core/index.js';
import { readContent, SDP } from './body.js';
import { type Frame, firstHeader } from './frame.js';
import { readParameterized, SyntaxFault } from './syntax.js';
import { titleOf } from './title.js';
import { readNameAddress, SipUri } from './uri.js';
import { readVia, type Via } from './via.js';

export const MAX_HEADERS = 256;
const CHALLENGES = ['WWW-Authenticate', 'Proxy-Authenticate'];

export class SipRequest extends IncomingRequestMessage {
  constructor(
    /** The Request-URI as it was sent. */
    readonly target: SipUri,
    readonly topVia: Via,
  ) {
    super();
  }

  override getHeader(name: string): string | undefined {
    return this.headers[titleOf(name)]?.[0]?.raw;
  }

  override getHeaders(name: string): string[] {
    return this.headers[titleOf(name)]?.map(({ raw }) => raw) ?? [];
  }

  override hasHeader(name: string): boolean {
    return titleOf(name) in this.headers;
  }
}

export class SipResponse extends IncomingResponseMessage {
  declare statusCode: number;
}

export type SipMessage = SipRequest | SipResponse;

/** Throws a `SyntaxFault`. */
export function parseMessage(frame: Frame): SipMessage {
  if (frame.garbled) throw new SyntaxFault('Bad Header Line');
  if (frame.headerCount > MAX_HEADERS) throw new SyntaxFault('Too Many Headers');
  const via = readVia(required(frame, 'via', 'Via'));
  const [, number, method] = /^(\d{1,10})\s+(\S+)$/.exec(required(frame, 'cseq', 'CSeq')) ?? [];
  if (!number || !method) throw new SyntaxFault('Bad CSeq');

  const message = readStartLine(frame.startLine, method, via);
  for (const [name, values] of frame.headers) addHeaders(message, name, values);
  message.method = method;
  message.cseq = Number(number);
  message.viaBranch = via.parameters.branch ?? '';
  message.callId = required(frame, 'call-id', 'Call-ID');
  message.from = preset(message, 'From', readNameAddress(required(frame, 'from', 'From')));
  message.to = preset(message, 'To', readNameAddress(required(frame, 'to', 'To')));
  message.fromTag = message.from.getParam('tag') ?? '';
  message.toTag = message.to.getParam('tag') ?? '';
  const contact = firstHeader(frame, 'contact');
  if (contact && contact !== '*') preset(message, 'Contact', readNameAddress(contact));
  // These become our Route, where a fault would show only when we try to hang up.
  for (const proxy of frame.headers.get('record-route') ?? []) readNameAddress(proxy);
  // sip.js would run its grammar on a challenge that we answer ourselves.
  if (message instanceof SipResponse) for (const name of CHALLENGES) preset(message, name, {});
  if (frame.headers.has('event'))
    preset(message, 'Event', { event: readParameterized(firstHeader(frame, 'event') ?? '').value });
  readBody(message, frame);
  return message;
}

function addHeaders({ headers }: SipMessage, name: string, values: readonly string[]): void {
  const title = titleOf(name);
  headers[title] ??= [];
  for (const raw of values) headers[title].push({ raw });
}

function readStartLine(line: string, method: string, via: Via): SipMessage {
  const [, status, reason = ''] = /^SIP\/2\.0 +([1-6]\d\d)(?: (.*))?$/is.exec(line) ?? [];
  if (status) {
    const response = new SipResponse();
    response.statusCode = Number(status);
    response.reasonPhrase = reason.trim();
    return response;
  }
  const [, name, target] = /^(\S+) +(\S+) +SIP\/2\.0 *$/i.exec(line) ?? [];
  if (!target) throw new SyntaxFault('Bad Start Line');
  if (name !== method) throw new SyntaxFault('CSeq Names Another Method');
  return new SipRequest(new SipUri(target), via);
}

function readBody(message: SipMessage, frame: Frame): void {
  const declared = firstHeader(frame, 'content-length') ?? String(frame.rest.length);
  if (!/^\d+$/.test(declared) || Number(declared) > frame.rest.length) throw new SyntaxFault('Bad Content-Length');
  message.body = frame.rest.toString('utf8', 0, Number(declared));
  if (!message.body.trim()) {
    message.body = '';
    return;
  }
  const { type, text } = readContent(firstHeader(frame, 'content-type'), message.body);
  message.body = text;
  message.setHeader('Content-Type', type);
  preset(message, 'Content-Type', type || 'text/plain');
  // sip.js takes a body for an offer or answer by this header, whatever its type.
  if (message.hasHeader('Content-Disposition')) {
    preset(message, 'Content-Disposition', { type: type === SDP ? 'session' : 'render' });
  }
}

function required(frame: Frame, name: string, title: string): string {
  const value = firstHeader(frame, name);
  if (!value) throw new SyntaxFault(`Missing ${title}`);
  return value;
}

/** Stores a header's meaning where sip.js looks before it runs its grammar. */
export function preset<T>(message: IncomingMessage, name: string, parsed: T): T {
  const header = message.headers[name]?.[0];
  if (header) header.parsed = parsed;
  return parsed;
}

/** The session description in a message, if it has one. */
export function sdpOf(message: IncomingMessage): string | undefined {
  return message.body && message.getHeader('Content-Type') === SDP ? message.body : undefined;
}
