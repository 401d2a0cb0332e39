import { isIPv6 } from 'node:net';
import { readDescription, UnacceptableSdp } from '../../../sip/sdp/description.js';
import type { Offered } from '../audio/audio-line.js';

const MAX_SECTIONS = 16;

/** An `m=` line of an offer, with its attributes. */
export class Section {
  readonly type: string;
  readonly port: number;
  readonly protocol: string;
  readonly #formats: string;
  readonly #head: string;
  readonly #text: string;

  /** Throws an `UnacceptableSdp`. */
  static allIn(sdp: string): Section[] {
    const [head = '', ...texts] = sdp.split(/^(?=m=)/m);
    if (texts.length > MAX_SECTIONS) throw new UnacceptableSdp(`there are more than ${MAX_SECTIONS} media lines`);
    return texts.map((text) => new Section(head, text));
  }

  private constructor(head: string, text: string) {
    const [, type = '', port, protocol = '', formats] = /^m=(\S+) +(\d+)(?:\/\d+)? +(\S+) *(.*)/.exec(text) ?? [];
    if (!type) throw new UnacceptableSdp('a media line is malformed');
    [this.type, this.port, this.protocol] = [type, Number(port), protocol];
    [this.#formats, this.#head, this.#text] = [formats || '1', head, text];
  }

  /** Throws an `UnacceptableSdp`. */
  get audio(): Offered {
    return readDescription(this.#head + this.#text, 'off');
  }

  /** The answer that turns it down. */
  get refusal(): string[] {
    return [`m=${this.type} 0 ${this.protocol} ${this.#formats}`];
  }

  attribute(name: 'resource' | 'cmid' | 'mid' | 'connection'): string | undefined {
    return new RegExp(`^a=${name}: *(\\S+)`, 'm').exec(this.#text)?.[1];
  }

  /** The attribute's line, for an answer that has to repeat it. */
  echo(name: 'cmid' | 'mid'): string[] {
    const value = this.attribute(name);
    return value === undefined ? [] : [`a=${name}:${value}`];
  }
}

export function writeSdp(ip: string, media: readonly string[], version = 1): string {
  const address = `IN ${isIPv6(ip) ? 'IP6' : 'IP4'} ${ip}`;
  return ['v=0', `o=tipring 1 ${version} ${address}`, 's=-', `c=${address}`, 't=0 0', ...media, ''].join('\r\n');
}
