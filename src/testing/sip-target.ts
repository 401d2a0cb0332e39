import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { codeOf, UserError } from '../runtime/errors.js';
import { type Address, isPort } from '../runtime/network.js';
import { SipUri } from '../sip/message/uri.js';
import { DEFAULT_PORT } from '../sip/message/via.js';

export interface SipTarget {
  readonly uri: SipUri;
  readonly address: Address;
  /** This machine's address on the way there. */
  readonly localIp: string;
}

export async function locateTarget(text: string): Promise<SipTarget> {
  const uri = readUri(text);
  try {
    const { address: ip, family } = await lookup(uri.host, { verbatim: false });
    const address = { ip, port: uri.port ?? DEFAULT_PORT };
    return { uri, address, localIp: await localIpToward(address, family) };
  } catch (error) {
    throw new UserError(`Cannot reach ${uri.host}: ${codeOf(error)}.`);
  }
}

function readUri(text: string): SipUri {
  try {
    const uri = new SipUri(text);
    if (uri.scheme === 'sip' && isPort(uri.port ?? DEFAULT_PORT)) return uri;
  } catch {
    // The advice below fits any fault.
  }
  throw new UserError(`"${text}" is not a SIP address such as sip:demo@127.0.0.1:5060.`);
}

/** Connecting a datagram socket sends nothing, and makes the system choose the route. */
async function localIpToward({ ip, port }: Address, family: number): Promise<string> {
  const probe = createSocket(family === 6 ? 'udp6' : 'udp4');
  try {
    probe.connect(port, ip);
    await once(probe, 'connect');
    return probe.address().address;
  } finally {
    probe.close();
  }
}
