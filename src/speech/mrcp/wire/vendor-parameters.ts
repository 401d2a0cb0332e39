// The value of Vendor-Specific-Parameters (RFC 6787 §6.2.16).
import { quote, splitOutside, unquote } from '../../../sip/message/syntax.js';
import { isToken, WireError } from './envelope.js';

/** Throws a `WireError` for a bad name. */
export function writeVendorParameters(parameters: Readonly<Record<string, string>>): string {
  const pairs = Object.entries(parameters).map(([name, value]) => {
    if (!isToken(name)) throw new WireError(`${JSON.stringify(name)} cannot be the name of a vendor parameter`);
    return `${name}=${isToken(value) ? value : quote(value)}`;
  });
  return pairs.join(';');
}

/** A name that stands alone, as in GET-PARAMS, has an empty value. */
export function readVendorParameters(text: string): Record<string, string> {
  const pairs = splitOutside(text, ';')
    .filter(Boolean)
    .map((pair) => {
      const [name = '', ...value] = pair.split('=');
      return [name.trim(), unquote(value.join('=').trim())];
    });
  return Object.fromEntries(pairs);
}
