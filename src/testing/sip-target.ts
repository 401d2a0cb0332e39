import type { Clock } from '../runtime/clock.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import { isPort, type Network } from '../runtime/network.js';
import { SipUri } from '../sip/message/uri.js';
import { Locator } from '../sip/transport/locator.js';

export interface SipTarget {
  readonly uri: SipUri;
  /** This machine's address on the way there. */
  readonly localIp: string;
}

export async function locateTarget(text: string, clock: Clock, network: Network): Promise<SipTarget> {
  const uri = readUri(text);
  const [hop] = await new Locator(clock, network.names([])).locate(uri).catch((error) => {
    throw new UserError(`Cannot look up ${uri.host}: ${codeOf(error) ?? messageOf(error)}.`);
  });
  const localIp = hop && (await network.localIpToward(hop.address));
  if (!localIp)
    throw new UserError(`Cannot reach ${uri.host}: ${hop ? 'there is no route to it' : 'DNS has no address for it'}.`);
  return { uri, localIp };
}

function readUri(text: string): SipUri {
  try {
    const uri = new SipUri(text);
    if (/^sips?$/.test(uri.scheme) && isPort(uri.port ?? 1)) return uri;
  } catch {
    // The advice below fits any fault.
  }
  throw new UserError(`"${text}" is not a SIP address such as sip:demo@127.0.0.1:5060.`);
}
