import { NameAddrHeader, URI } from 'sip.js/lib/core/index.js';
import { readHostPort, readParameterized, readParameters, SyntaxFault, splitOutside, unquote } from './syntax.js';

/** The host that sip.js is given for a URI that has none, such as `tel:`. */
const NO_HOST = 'invalid';

/** A URI that goes back on the wire as it came. sip.js would escape `#` and `;`, and garble `tel:`. */
export class SipUri extends URI {
  readonly #text: string;

  constructor(text: string) {
    const [, scheme, rest] = /^([a-z][a-z\d+.-]*):([^\s<>"]+)$/i.exec(text) ?? [];
    if (!scheme || !rest) throw new SyntaxFault('Bad URI');
    const hasHost = /^sips?$/i.test(scheme);
    const at = hasHost ? rest.lastIndexOf('@') : -1;
    const [first = '', ...pairs] = (rest.slice(at + 1).split('?')[0] ?? '').split(';');
    const place = hasHost ? readHostPort(first) : { host: NO_HOST, port: undefined };
    if (!place) throw new SyntaxFault('Bad URI');
    const user = hasHost ? rest.slice(0, Math.max(at, 0)).split(':')[0] : first;
    super(scheme, unescaped(user ?? ''), place.host, place.port, readParameters(pairs));
    this.#text = text;
  }

  override clone(): SipUri {
    return new SipUri(this.#text);
  }

  override toRaw(): string {
    return this.#text;
  }

  override toString(): string {
    return this.#text;
  }
}

function unescaped(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

/** The value of From, To, Contact or Route (RFC 3261 §20.10). */
export function readNameAddress(text: string): NameAddrHeader {
  const [address = '', ...pairs] = splitOutside(text, ';');
  if (!address.endsWith('>')) {
    const { value, parameters } = readParameterized(text);
    return new NameAddrHeader(new SipUri(value), '', parameters as Record<string, string>);
  }
  const open = address.lastIndexOf('<');
  const uri = new SipUri(address.slice(open + 1, -1).trim());
  const name = unquote(address.slice(0, Math.max(open, 0)).trim());
  return new NameAddrHeader(uri, name, readParameters(pairs) as Record<string, string>);
}
