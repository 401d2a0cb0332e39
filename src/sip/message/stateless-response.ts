import { createHash } from 'node:crypto';
import { type Frame, firstHeader } from './frame.js';

export const PRODUCT = 'Tipring';

export interface Verdict {
  readonly status: number;
  readonly reason: string;
  readonly headers?: readonly string[];
}

export const FORBIDDEN: Verdict = { status: 403, reason: 'Forbidden' };

const ECHOED = ['From', 'To', 'Call-ID', 'CSeq'];

/** A response that needs no transaction, and only the raw headers of the request (RFC 3261 §8.2.7). */
export function statelessResponse(request: Frame, { status, reason, headers = [] }: Verdict): Buffer {
  const vias = (request.headers.get('via') ?? []).map((via) => `Via: ${via}`);
  const echoed = ECHOED.flatMap((name) => {
    const value = firstHeader(request, name.toLowerCase());
    if (value === undefined) return [];
    // A repeated request must get the same tag.
    const tag = name === 'To' && !/;\s*tag\s*=/i.test(value) ? `;tag=${digest(vias[0] ?? '')}` : '';
    return `${name}: ${value}${tag}`;
  });
  const lines = [`SIP/2.0 ${status} ${reason}`, ...vias, ...echoed, ...headers, `Server: ${PRODUCT}`];
  return Buffer.from(`${lines.join('\r\n')}\r\nContent-Length: 0\r\n\r\n`);
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}
