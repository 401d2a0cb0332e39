import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isLoopback } from '../runtime/network.js';
import { Refusal } from './answer.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** With a token, it must be shown. Without one, only programs on this machine are served, and no web page. */
export function whyNotAdmitted({ headers, socket }: IncomingMessage, token: string | undefined): Refusal | undefined {
  if (token !== undefined) {
    const [, scheme = '', value = ''] =
      /^(\w+) +(\S+)$/.exec(headers.authorization ?? offeredInProtocol(headers)) ?? [];
    // Another gateway's <send> can carry it only as the password in a URL.
    const shown =
      scheme.toLowerCase() === 'basic'
        ? Buffer.from(value, 'base64')
            .toString()
            .replace(/^[^:]*:/, '')
        : value;
    return timingSafeEqual(digest(shown), digest(token))
      ? undefined
      : new Refusal(401, 'send the token as "Authorization: Bearer …"', { 'www-authenticate': 'Bearer' });
  }
  // A page can post to loopback from its own origin, or point a name of its own at loopback.
  const host = URL.parse(`http://${headers.host ?? 'localhost'}`)?.hostname.replace(/^\[|\]$/g, '') ?? '';
  const ownHost = host === 'localhost' || isLoopback(host);
  // A page's GET names no origin, but its browser says where it comes from.
  const ownPage =
    (headers.origin === undefined || headers.origin === `http://${headers.host}`) &&
    [undefined, 'none', 'same-origin'].includes(headers['sec-fetch-site'] as string | undefined);
  return ownHost && ownPage && isLoopback(socket.remoteAddress ?? '')
    ? undefined
    : new Refusal(403, 'without a token, only programs on this machine are served');
}

/** A page cannot set a WebSocket's headers, so it offers the subprotocol `bearer.` and the token in base64url. */
function offeredInProtocol(headers: IncomingHttpHeaders): string {
  const [, token] = /(?:^|[ ,])bearer\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '') ?? [];
  return token ? `Bearer ${Buffer.from(token, 'base64url')}` : '';
}
