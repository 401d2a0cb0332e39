// The responses that sip.js writes, which it gives us only as text.
import { CAPABILITIES } from '../capabilities.js';
import type { SipResponse } from '../message/parser.js';
import { readParameterized } from '../message/syntax.js';

export type OwnResponse = Pick<SipResponse, 'statusCode' | 'viaBranch' | 'cseq' | 'method' | 'callId' | 'fromTag'>;

/** They always begin with these headers in this order, so there is no need for the parser. */
const HEAD =
  /^SIP\/2\.0 (\d+)[^\r]*\r\nVia: ([^\r]*)\r\n(?:Via: [^\r]*\r\n)*From: ([^\r]*)\r\nTo: [^\r]*\r\nCSeq: (\d+) (\S+)\r\nCall-ID: ([^\r]*)/;

export function readOwnResponse(text: string): OwnResponse {
  const [, status, via = '', from = '', cseq, method = '', callId = ''] = HEAD.exec(text) ?? [];
  if (!status) throw new Error('sip.js has written a response in an unknown form');
  const viaBranch = readParameterized(via).parameters.branch ?? '';
  const fromTag = readParameterized(from).parameters.tag ?? '';
  return { statusCode: Number(status), viaBranch, cseq: Number(cseq), method, callId, fromTag };
}

/** sip.js claims methods that we lack, and can leave a 2xx without SDP only if it is given an empty one. */
export function mendResponse(text: string): string {
  return text
    .replace(/\r\nAllow: [^\r]*/, `\r\n${CAPABILITIES.allow}`)
    .replace(/\r\nContent-Type: [^\r]*(?=\r\nContent-Length: 0\r\n)/, '');
}
