// What an application asks us to dial.
import { SyntaxFault } from '../message/syntax.js';
import { SipUri } from '../message/uri.js';

const MAX_LENGTH = 1024;

/** A call that is not placed. The status is the one that a SIP server would give. */
export class DialError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** Where the gateway stands in the telephone network (RFC 2806 §2.5.2). */
export interface DiallingLocale {
  /** Such as `+44`. */
  readonly globalContext: string;
  /** Such as `01962`. */
  readonly localContext?: string;
  /** What is dialled in place of `+`. */
  readonly internationalAccess: string;
}

/** A SIP URI, or the digits that a `tel:` URI or a bare number comes to. Throws a `DialError`. */
export function readDestination(text: string, locale?: DiallingLocale): SipUri | string {
  const destination = text.trim();
  const malformed = new DialError(
    `${JSON.stringify(destination.slice(0, 80))} is not a SIP URI, a tel: URI or a number`,
    484,
  );
  if (destination.length > MAX_LENGTH) throw malformed;
  if (/^sips?:/i.test(destination)) {
    try {
      return new SipUri(new SipUri(destination).bare);
    } catch (error) {
      throw error instanceof SyntaxFault ? malformed : error;
    }
  }
  const [written = '', ...parameters] = destination
    .replace(/^tel:/i, '')
    .replace(/%2b/gi, '+')
    .replace(/%23/g, '#')
    .split(';');
  const number = withoutSeparators(written);
  if (!/^\+?[\d*#a-d]+$/i.test(number)) throw malformed;
  if (!locale) return number;
  // A bare number is dialled as it stands, as from a telephone here.
  if (/^tel:/i.test(destination)) checkContext(number, parameters, locale);
  return number.replace('+', locale.internationalAccess);
}

function checkContext(
  number: string,
  parameters: readonly string[],
  { globalContext, localContext }: DiallingLocale,
): void {
  const contexts = parameters.flatMap((pair) => /^phone-context=(.*)/i.exec(pair)?.[1] ?? []).map(withoutSeparators);
  const global = number.startsWith('+');
  if (contexts.length === 0) {
    if (!global) throw new DialError(`the local number ${number} needs a phone-context`, 484);
    return;
  }
  // A gateway in +441962 is also in +44.
  const isOurs = (context: string): boolean =>
    context.startsWith('+')
      ? context.length > 1 && globalContext.startsWith(context)
      : !global && context === localContext;
  if (!contexts.some(isOurs)) {
    throw new DialError(`${number} is for the context ${contexts.join(' or ')}, and this gateway is in another`, 484);
  }
}

function withoutSeparators(text: string): string {
  return text.replace(/[-.() ]/g, '');
}
