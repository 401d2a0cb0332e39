// The RTSP messages (RFC 2326) that carry MRCPv1.
import { type Content, oneLine, WireError, writeContent } from './envelope.js';
import { MessageReader } from './reader.js';

export const MRCP_MEDIA_TYPE = 'application/mrcp';

type Start =
  | { readonly kind: 'request'; readonly method: string; readonly url: string }
  | { readonly kind: 'response'; readonly status: number; readonly reason: string };

export type RtspMessage = Start & Content;
export type RtspRequest = Extract<RtspMessage, { kind: 'request' }>;
export type RtspResponse = Extract<RtspMessage, { kind: 'response' }>;

/** Throws a `WireError`. */
export function writeRtsp(message: RtspMessage): Buffer {
  const line =
    message.kind === 'request'
      ? `${message.method} ${message.url} RTSP/1.0`
      : `RTSP/1.0 ${message.status} ${message.reason}`;
  return Buffer.from(oneLine(line) + writeContent(message));
}

export function rtspReader(): MessageReader<Start> {
  return new MessageReader<Start>((line) => {
    const [, status, reason = ''] = /^RTSP\/1\.\d +(\d{3})(?: +(\S.*))?$/i.exec(line) ?? [];
    if (status) return { start: { kind: 'response', status: Number(status), reason } };
    const [, method, url] = /^([A-Z_]+) +(\S+) +RTSP\/1\.\d$/.exec(line) ?? [];
    if (method && url) return { start: { kind: 'request', method, url } };
    throw new WireError('a message does not start as RTSP');
  });
}

/** The Session header, whose timeout is in seconds (RFC 2326 §12.37). */
export function sessionOf({ headers }: Content): { readonly id: string; readonly timeout?: number } | undefined {
  const [, id, rest = ''] = /^([^;\s]+)(.*)$/s.exec(headers.session ?? '') ?? [];
  return id ? { id, timeout: Number(/timeout\s*=\s*(\d{1,9})/i.exec(rest)?.[1]) || undefined } : undefined;
}
