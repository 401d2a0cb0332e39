// Our offers, and what a server's answer says (RFC 6787 §4.2 and §4.4).
import { randomInt } from 'node:crypto';
import { isIP } from 'node:net';
import type { Stream } from '../../../media/types.js';
import { type Address, isPort } from '../../../runtime/network.js';
import { NULL_ADDRESSES, readDescription, UnacceptableSdp } from '../../../sip/sdp/description.js';
import { MrcpError } from '../channels.js';
import type { Wish } from './link.js';

const EVENT_TYPE = 101;
const RESOURCE_TYPES = { synthesizer: 'speechsynth', recognizer: 'speechrecog' };

export interface ControlOffer {
  readonly secure: boolean;
  readonly existing: boolean;
}

export interface ControlAnswer {
  readonly address: Address;
  readonly secure: boolean;
  readonly existing: boolean;
  readonly channel: string;
  /** Each is a hash's name, a space and the digest (RFC 4572 §5). */
  readonly fingerprints: readonly string[];
}

export interface AudioAnswer {
  readonly stream: Stream;
  readonly maxSpeed?: number;
}

/** One session's descriptions. Their version rises only when they change (RFC 3264 §8). */
export class Offers {
  readonly #wish: Wish;
  readonly #id = randomInt(2 ** 47);
  #version = 0;
  #last = '';

  constructor(wish: Wish) {
    this.#wish = wish;
  }

  /** Without a control line, it is for MRCPv1. */
  write(control?: ControlOffer): string {
    const { ip } = this.#wish.media;
    const place = `IN IP${isIP(ip)} ${ip}`;
    const media = control ? [...this.#control(control), ...this.#audio(), 'a=mid:1'] : this.#audio();
    const rest = ['s=-', `c=${place}`, 't=0 0', ...media, ''].join('\r\n');
    if (rest !== this.#last) this.#version++;
    this.#last = rest;
    return `v=0\r\no=tipring ${this.#id} ${this.#version} ${place}\r\n${rest}`;
  }

  #control({ secure, existing }: ControlOffer): string[] {
    return [
      `m=application 9 TCP/${secure ? 'TLS/' : ''}MRCPv2 1`,
      'a=setup:active',
      `a=connection:${existing ? 'existing' : 'new'}`,
      `a=resource:${RESOURCE_TYPES[this.#wish.resource]}`,
      'a=cmid:1',
    ];
  }

  #audio(): string[] {
    const { media, resource } = this.#wish;
    return [
      `m=audio ${media.port} RTP/AVP 0 8 ${EVENT_TYPE}`,
      'a=rtpmap:0 PCMU/8000',
      'a=rtpmap:8 PCMA/8000',
      `a=rtpmap:${EVENT_TYPE} telephone-event/8000`,
      `a=fmtp:${EVENT_TYPE} 0-15`,
      resource === 'recognizer' ? 'a=sendonly' : 'a=recvonly',
      'a=ptime:20',
    ];
  }
}

/** Throws an `MrcpError`. */
export function readControl(sdp: string, serverIp: string): ControlAnswer {
  const [session = '', ...sections] = withAddresses(sdp, serverIp).split(/^(?=m=)/m);
  const section = sections.find((text) => /^m=application \d+ \S*MRCPv2/i.test(text));
  if (!section) throw new MrcpError('lost', 'the answer has no MRCPv2 control line');
  const port = Number(section.split(' ')[1]);
  if (port === 0) throw new MrcpError('refused', 'the server has no such resource free');
  const [channel] = attributes(section, 'channel');
  if (!channel || !isPort(port)) throw new MrcpError('lost', 'the answer lacks a channel or its port');
  const ip = /^c=IN IP\d (\S+)/m.exec(section + session)?.[1] ?? serverIp;
  const own = attributes(section, 'fingerprint');
  return {
    address: { ip, port },
    secure: /^m=.*\/TLS\//i.test(section),
    existing: attributes(section, 'connection')[0] === 'existing',
    channel,
    fingerprints: own.length > 0 ? own : attributes(session, 'fingerprint'),
  };
}

/** Throws an `MrcpError`. */
export function readAudio(sdp: string, serverIp: string, { resource }: Pick<Wish, 'resource'>): AudioAnswer {
  try {
    const { address, format, eventType, rtcp } = readDescription(withAddresses(sdp, serverIp), 'off');
    const speed = Number(attributes(sdp, 'x-max-speed')[0]);
    const sending = resource === 'recognizer';
    return {
      stream: { remote: address, ...format, eventType, rtcp, sending, signallingIp: serverIp },
      maxSpeed: speed >= 1 && Number.isFinite(speed) ? speed : undefined,
    };
  } catch (error) {
    throw error instanceof UnacceptableSdp ? new MrcpError('refused', `in the answer, ${error.message}`) : error;
  }
}

/** Where a server gives a name, the null address or none, it means the one that we reached it on. */
function withAddresses(sdp: string, serverIp: string): string {
  const own = `c=IN IP${isIP(serverIp)} ${serverIp}`;
  if (!/^c=/m.test(sdp)) return `${own}\r\n${sdp}`;
  return sdp.replace(/^c=IN IP\d (\S+)/gm, (line, ip) => (isIP(ip) && !NULL_ADDRESSES.includes(ip) ? line : own));
}

function attributes(text: string, name: string): string[] {
  return [...text.matchAll(new RegExp(`^a=${name}:(.*)`, 'gm'))].map(([, value = '']) => value.trim());
}
