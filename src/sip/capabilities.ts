import { KEY_BODY_TYPES } from './info-keys.js';
import { SDP } from './message/body.js';

export const METHODS = ['INVITE', 'ACK', 'BYE', 'CANCEL', 'OPTIONS', 'INFO'];

/** The headers that tell a peer what we can do. */
export const CAPABILITIES = {
  allow: `Allow: ${METHODS.join(', ')}`,
  accept: `Accept: ${[SDP, ...KEY_BODY_TYPES].join(', ')}`,
};
