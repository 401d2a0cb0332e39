import { SDP } from './message/body.js';
import { KEY_BODY_TYPES } from './message/info-keys.js';

export const METHODS = ['INVITE', 'ACK', 'BYE', 'CANCEL', 'OPTIONS', 'INFO', 'PRACK', 'UPDATE', 'REFER', 'NOTIFY'];
export const EXTENSIONS = ['100rel', 'replaces', 'timer'];

/** The headers that tell a peer what we can do. */
export const CAPABILITIES = {
  allow: `Allow: ${METHODS.join(', ')}`,
  accept: `Accept: ${[SDP, ...KEY_BODY_TYPES].join(', ')}`,
  supported: `Supported: ${EXTENSIONS.join(', ')}`,
};
