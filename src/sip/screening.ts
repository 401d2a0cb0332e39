// The checks of RFC 3261 §8.2 that need no call.
import { CAPABILITIES, EXTENSIONS, METHODS } from './capabilities.js';
import { tokensIn } from './message/headers.js';
import { type SipRequest, sdpOf } from './message/parser.js';
import { PRODUCT, type Verdict } from './message/stateless-response.js';
import type { SrtpPolicy } from './sdp/crypto.js';
import { readDescription, UnacceptableSdp } from './sdp/description.js';
import { asksTooLittle, MIN_INTERVAL } from './session/session-timer.js';

const SCHEMES = ['sip', 'sips', 'tel'];

export const NO_SUCH_CALL: Verdict = { status: 481, reason: 'Call/Transaction Does Not Exist' };
export const UNAVAILABLE: Verdict = { status: 503, reason: 'Service Unavailable' };
export const ALIVE: Verdict = { status: 200, reason: 'OK', headers: Object.values(CAPABILITIES) };

/** The response to a request that is refused whatever its call. */
export function screenRequest(request: SipRequest): Verdict | undefined {
  const { method } = request;
  if (!METHODS.includes(method)) return { status: 405, reason: 'Method Not Allowed', headers: [CAPABILITIES.allow] };
  if (method === 'ACK' || method === 'CANCEL') return undefined;
  if (!SCHEMES.includes(request.target.scheme)) return { status: 416, reason: 'Unsupported URI Scheme' };
  const unknown = tokensIn(request, 'Require').filter((tag) => !EXTENSIONS.includes(tag));
  if (unknown.length > 0)
    return { status: 420, reason: 'Bad Extension', headers: [`Unsupported: ${unknown.join(', ')}`] };
  if (method === 'INVITE' && !request.headers.Contact?.[0]?.parsed) return { status: 400, reason: 'Missing Contact' };
  if ((method === 'INVITE' || method === 'UPDATE') && asksTooLittle(request)) {
    return { status: 422, reason: 'Session Interval Too Small', headers: [`Min-SE: ${MIN_INTERVAL}`] };
  }
  return undefined;
}

/** The response to an INVITE whose body no call can be made from. */
export function screenOffer(invite: SipRequest, srtp: SrtpPolicy): Verdict | undefined {
  const offer = sdpOf(invite);
  if (offer === undefined) {
    const optional = !invite.body || invite.getHeader('Content-Type')?.startsWith('multipart/');
    return optional ? undefined : { status: 415, reason: 'Unsupported Media Type', headers: [CAPABILITIES.accept] };
  }
  try {
    readDescription(offer, srtp);
    return undefined;
  } catch (error) {
    if (!(error instanceof UnacceptableSdp)) throw error;
    return { status: 488, reason: 'Not Acceptable Here', headers: [`Warning: 305 ${PRODUCT} "${error.message}"`] };
  }
}
