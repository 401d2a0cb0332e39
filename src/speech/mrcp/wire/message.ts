// MRCP messages as they stand on the wire: RFC 6787 §5 and RFC 4463 §5.
import { type Content, WireError, writeContent } from './envelope.js';
import { MessageReader } from './reader.js';

export type Version = 1 | 2;
export type RequestState = 'COMPLETE' | 'IN-PROGRESS' | 'PENDING';

type Start =
  | { readonly kind: 'request'; readonly method: string; readonly id: number }
  | { readonly kind: 'response'; readonly id: number; readonly status: number; readonly state: RequestState }
  | { readonly kind: 'event'; readonly name: string; readonly id: number; readonly state: RequestState };

export type MrcpMessage = Start & Content;
export type MrcpRequest = Extract<MrcpMessage, { kind: 'request' }>;
export type MrcpResponse = Extract<MrcpMessage, { kind: 'response' }>;
export type MrcpEvent = Extract<MrcpMessage, { kind: 'event' }>;

const REQUEST = /^([A-Z][A-Z-]*) (\d{1,10})$/;
const RESPONSE = /^(\d{1,10}) (\d{3}) (COMPLETE|IN-PROGRESS|PENDING)$/;
const EVENT = /^([A-Z][A-Z-]*) (\d{1,10}) (COMPLETE|IN-PROGRESS|PENDING)$/;

/** Throws a `WireError`. */
export function writeMrcpV2(message: MrcpMessage): Buffer {
  const rest = ` ${wordsOf(message)}${writeContent(message)}`;
  const others = 'MRCP/2.0 '.length + Buffer.byteLength(rest);
  // The length counts its own digits.
  const length = others + String(others + String(others).length).length;
  return Buffer.from(`MRCP/2.0 ${length}${rest}`);
}

/** The body of an RTSP message. Throws a `WireError`. */
export function writeMrcpV1(message: MrcpMessage): string {
  const words = wordsOf(message);
  return (message.kind === 'response' ? `MRCP/1.0 ${words}` : `${words} MRCP/1.0`) + writeContent(message);
}

export function mrcpV2Reader(): MessageReader<Start> {
  return new MessageReader((line) => {
    const [, length, words = ''] = /^MRCP\/2\.\d+ (\d{1,19}) (.*)$/.exec(tidy(line)) ?? [];
    return { start: readWords(words), length: Number(length) };
  });
}

/** Reads the body of an RTSP message, which holds one whole MRCP message. Throws a `WireError`. */
export function readMrcpV1(text: string): MrcpMessage {
  // RTSP has framed it already, so it may lack its blank line, and its own Content-Length adds nothing.
  const whole = text.trimStart();
  const blank = /\r?\n\r?\n/.exec(whole);
  const head = whole.slice(0, blank?.index).replace(/\r?\ncontent-length\s*:.*/gi, '');
  const reader = new MessageReader((line) => {
    const [, response, other] = /^MRCP\/1\.\d+ (.*)$|^(.*) MRCP\/1\.\d+$/.exec(tidy(line)) ?? [];
    return { start: readWords(response ?? other ?? '') };
  });
  const [message] = reader.push(Buffer.from(`${head}\r\n\r\n`));
  if (!message) throw new WireError('an RTSP message has no MRCP message in it');
  return { ...message, body: blank ? whole.slice(blank.index + blank[0].length) : '' };
}

function wordsOf(start: Start): string {
  if (start.kind === 'request') return `${start.method} ${start.id}`;
  return start.kind === 'event'
    ? `${start.name} ${start.id} ${start.state}`
    : `${start.id} ${start.status} ${start.state}`;
}

function readWords(words: string): Start {
  const [, method, requestId] = REQUEST.exec(words) ?? [];
  if (method) return { kind: 'request', method, id: Number(requestId) };
  const [, id, status, state] = RESPONSE.exec(words) ?? [];
  if (state) return { kind: 'response', id: Number(id), status: Number(status), state: state as RequestState };
  const [, name, eventId, eventState] = EVENT.exec(words) ?? [];
  if (name) return { kind: 'event', name, id: Number(eventId), state: eventState as RequestState };
  throw new WireError('a message does not start as MRCP');
}

/** Servers pad the length field with spaces. */
function tidy(line: string): string {
  return line.replace(/[ \t]+/g, ' ').toUpperCase();
}
