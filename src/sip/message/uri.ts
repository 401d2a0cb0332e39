import { NameAddrHeader, URI } from 'sip.js/lib/core/index.js';
import { formatHost } from '../../runtime/network.js';
import { readHostPort, readParameterized, readParameters, SyntaxFault, splitOutside, unquote } from './syntax.js';

/** The host that sip.js is given for a URI that has none, such as `tel:`. */
const NO_HOST = 'invalid';

/** A URI that goes back on the wire as it came. sip.js would escape `#` and `;`, and garble `tel:`. */
export class SipUri extends URI {
  readonly #text: string;
  readonly #query: string;

  constructor(text: string) {
    const [, scheme, rest] = /^([a-z][a-z\d+.-]*):([^\s<>"\p{Cc}]+)$/iu.exec(text) ?? [];
    if (!scheme || !rest) throw new SyntaxFault('Bad URI');
    const hasHost = /^sips?$/i.test(scheme);
    // An embedded header, such as Replaces, often has a bare `@` too.
    const queryStart = rest.indexOf('?', rest.indexOf('@'));
    const at = hasHost ? rest.lastIndexOf('@', queryStart < 0 ? rest.length : queryStart) : -1;
    const [address = '', query = ''] = rest.slice(at + 1).split('?');
    const [first = '', ...pairs] = address.split(';');
    const place = hasHost ? readHostPort(first) : { host: NO_HOST, port: undefined };
    if (!place) throw new SyntaxFault('Bad URI');
    const user = hasHost ? rest.slice(0, Math.max(at, 0)).split(':')[0] : first;
    super(scheme, unescaped(user ?? ''), place.host, place.port, readParameters(pairs));
    this.#text = text;
    this.#query = query;
  }

  /** Without any embedded headers. */
  get bare(): string {
    return this.#query ? this.#text.slice(0, this.#text.lastIndexOf(`?${this.#query}`)) : this.#text;
  }

  /** The headers after its `?`, by lower-case name. */
  get embedded(): Map<string, string> {
    const pairs = Object.entries(readParameters(this.#query.split('&')));
    return new Map(pairs.map(([name, value]) => [name, unescaped(value ?? '')]));
  }

  /** Its parameters, other than those that say how to reach the host. */
  get otherParameters(): string {
    const pairs = this.bare
      .slice(this.bare.lastIndexOf('@') + 1)
      .split(';')
      .slice(1);
    return pairs.map((pair) => (/^(transport|maddr|lr)\b/i.test(pair) ? '' : `;${pair}`)).join('');
  }

  /** JSON would lose what is private here, and with that two URIs could look the same. */
  toJSON(): string {
    return this.#text;
  }

  /** Its host and port, as they are written in a URI. */
  get hostPort(): string {
    return formatHost(this.host) + (this.port === undefined ? '' : `:${this.port}`);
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

/** A number or a name as the user part of a URI. */
export function escapedUser(user: string): string {
  return encodeURIComponent(user.toWellFormed()).replace(/%(2B|2C|3B|3D)/g, decodeURIComponent);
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
