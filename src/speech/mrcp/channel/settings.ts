import { messageOf } from '../../../runtime/errors.js';
import { MrcpError, type Settings } from '../channels.js';
import type { Headers } from '../wire/envelope.js';
import { writeVendorParameters } from '../wire/vendor-parameters.js';

export const VENDOR_HEADER = 'vendor-specific-parameters';
/** These route or frame a message, so they are ours alone. */
const RESERVED = /^(channel-identifier|active-request-id-list|content-(length|type|id|encoding))$/;

/** Throws an `MrcpError`. */
export function headersFor({ parameters = {}, vendorParameters = {} }: Settings): Headers {
  const headers = new Map<string, string>();
  for (const [written, value] of Object.entries(parameters)) {
    const name = written.toLowerCase();
    if (RESERVED.test(name)) throw new MrcpError('request', `the header ${name} is set by the client alone`);
    if (value !== undefined) headers.set(name, String(value));
  }
  try {
    const vendor = [headers.get(VENDOR_HEADER), writeVendorParameters(vendorParameters)].filter(Boolean).join(';');
    if (vendor) headers.set(VENDOR_HEADER, vendor);
  } catch (error) {
    throw new MrcpError('request', messageOf(error));
  }
  return Object.fromEntries(headers);
}
