import type { Channel } from '../../../media/channel.js';
import type { Address, DatagramSocket } from '../../../runtime/network.js';
import { type Description, directionOf, receives, sends } from '../../../sip/sdp/description.js';
import type { Services } from '../services.js';
import type { Mouth } from '../synthesizer/synthesizer-resource.js';
import { RtpInput } from './rtp-input.js';

/** How many times faster than real time a client may send to the recognizer. */
const MAX_SPEED = 16;

export type Offered = Pick<Description, 'address' | 'direction' | 'format' | 'eventType'>;

/** Our address as the client reaches it, and the client's as its signalling shows it. */
export interface Ends {
  readonly localIp: string;
  readonly remoteIp: string;
}

/**
 * One `m=audio` line. A synthesizer speaks through a channel of the engine, and a recognizer reads a socket of its own.
 * Where they share a line, the channel sends by way of that socket, so that the client sees one port.
 */
export class AudioLine {
  readonly #services: Services;
  readonly #ends: Ends;
  #offered: Offered;
  #channel?: Channel;
  #ear?: { readonly input: RtpInput; readonly rtp: DatagramSocket; readonly rtcp: DatagramSocket };
  #sending = false;
  #closed = false;

  constructor(services: Services, ends: Ends, offered: Offered) {
    this.#services = services;
    this.#ends = ends;
    this.#offered = offered;
  }

  /** 0 until a resource uses it. */
  get port(): number {
    return (this.#ear?.rtp ?? this.#channel)?.address.port ?? 0;
  }

  /** Our side of it, in SDP. */
  get answer(): string[] {
    const { format, eventType } = this.#offered;
    const events = eventType === undefined ? [] : [eventType];
    return [
      `m=audio ${this.port} RTP/AVP ${[format.payloadType, ...events].join(' ')}`,
      `a=rtpmap:${format.payloadType} ${format.codec}/8000`,
      ...events.flatMap((type) => [`a=rtpmap:${type} telephone-event/8000`, `a=fmtp:${type} 0-15`]),
      `a=${directionOf(Boolean(this.#channel) && receives(this.#offered.direction), Boolean(this.#ear) && sends(this.#offered.direction))}`,
      'a=ptime:20',
      ...(this.#ear ? [`a=x-max-speed:${MAX_SPEED}`] : []),
    ];
  }

  update(offered: Offered): void {
    this.#offered = offered;
    this.#connect();
  }

  async openMouth(): Promise<Mouth> {
    const { clock, voice, engine } = this.#services;
    this.#channel ??= await engine.openChannel(this.#ends.localIp);
    this.#settle();
    const setSending = (sending: boolean): void => {
      this.#sending = sending;
      this.#connect();
    };
    return { clock, voice, channel: this.#channel, setSending };
  }

  async openEar(): Promise<RtpInput> {
    const { clock, dsp, network, ports } = this.#services;
    const ip = this.#ends.localIp;
    this.#ear ??= await ports.take(async (port) => {
      const rtp = await network.bind({ ip, port }, (datagram, from) => this.#receive(datagram, from));
      try {
        // Reports are not read, but they must not reach a stranger.
        return {
          rtp,
          rtcp: await network.bind({ ip, port: port + 1 }, () => undefined),
          input: new RtpInput(clock, dsp),
        };
      } catch (error) {
        rtp.close();
        throw error;
      }
    });
    const { input } = this.#ear;
    this.#settle();
    return input;
  }

  close(): void {
    this.#closed = true;
    this.#channel?.close();
    if (!this.#ear) return;
    const { input, rtp, rtcp } = this.#ear;
    this.#ear = undefined;
    input.listen();
    rtp.close();
    rtcp.close();
    this.#services.ports.release(rtp.address.port);
  }

  /** The session may have ended while a port was being opened. */
  #settle(): void {
    if (this.#closed) {
      this.close();
      throw new Error('the session has ended');
    }
    this.#connect();
  }

  #connect(): void {
    const { address, direction, format } = this.#offered;
    const sending = this.#sending && receives(direction);
    this.#channel?.connect({ remote: this.#ear?.rtp.address ?? address, ...format, sending });
  }

  #receive(datagram: Buffer, from: Address): void {
    const [own, client] = [this.#channel?.address, this.#offered.address];
    if (from.ip === own?.ip && from.port === own.port) this.#ear?.rtp.send(datagram, client);
    else if (from.ip === client.ip || from.ip === this.#ends.remoteIp)
      this.#ear?.input.receive(datagram, this.#offered);
  }
}
