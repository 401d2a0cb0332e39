// The checks of RFC 3261 §8.2 that need no call.
import { CAPABILITIES, METHODS } from './capabilities.js';
import { type SipRequest, sdpOf } from './message/parser.js';
import { PRODUCT, type Verdict } from './message/stateless-response.js';
import { readDescription, UnacceptableSdp } from './sdp/description.js';

const SCHEMES = ['sip', 'sips', 'tel'];

/** The response to a request that is refused whatever its call. */
export function screenRequest(request: SipRequest): Verdict | undefined {
  if (!METHODS.includes(request.method)) {
    return { status: 405, reason: 'Method Not Allowed', headers: [CAPABILITIES.allow] };
  }
  if (!SCHEMES.includes(request.target.scheme)) return { status: 416, reason: 'Unsupported URI Scheme' };
  const required = request.getHeaders('Require').filter(Boolean);
  if (required.length > 0 && request.method !== 'CANCEL') {
    return { status: 420, reason: 'Bad Extension', headers: [`Unsupported: ${required.join(', ')}`] };
  }
  if (request.method === 'INVITE' && !request.headers.Contact?.[0]?.parsed) {
    return { status: 400, reason: 'Missing Contact' };
  }
  return undefined;
}

/** The response to a request that belongs to no call and cannot start one. */
export function screenOutsideCall(request: SipRequest): Verdict | undefined {
  if (request.method === 'OPTIONS' && !request.toTag) {
    return { status: 200, reason: 'OK', headers: [CAPABILITIES.allow, CAPABILITIES.accept] };
  }
  if (request.method !== 'INVITE' || request.toTag) return { status: 481, reason: 'Call/Transaction Does Not Exist' };
  return screenOffer(request);
}

function screenOffer(invite: SipRequest): Verdict | undefined {
  const offer = sdpOf(invite);
  if (offer === undefined) {
    const optional = !invite.body || invite.getHeader('Content-Type')?.startsWith('multipart/');
    return optional ? undefined : { status: 415, reason: 'Unsupported Media Type', headers: [CAPABILITIES.accept] };
  }
  try {
    readDescription(offer);
    return undefined;
  } catch (error) {
    if (!(error instanceof UnacceptableSdp)) throw error;
    return { status: 488, reason: 'Not Acceptable Here', headers: [`Warning: 305 ${PRODUCT} "${error.message}"`] };
  }
}
