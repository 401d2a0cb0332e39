import { EventEmitter } from 'node:events';
import type { IncomingLeg } from '../../call/leg.js';
import type { Clock } from '../../runtime/clock.js';
import type { Address, DatagramSocket, Network } from '../../runtime/network.js';
import { type Ending, LOCAL_HANGUP, type SessionEvents } from '../../sip/session/session.js';
import { FORMAT } from '../phone/protocol.js';
import type { PhoneSocket } from './phone-socket.js';

const NOT_IMPLEMENTED = 501;

/** A call from the browser phone. Its packets are relayed over UDP, so to either engine it is a peer like any other. */
export class PhoneLeg extends EventEmitter<SessionEvents> implements IncomingLeg {
  readonly wantsInfoKeys = false;
  readonly #phone: PhoneSocket;
  readonly #clock: Clock;
  #relay?: DatagramSocket;
  /** The media channel's port, once packets may flow. */
  #channel?: Address;
  #accepted = false;
  #ended = false;

  constructor(phone: PhoneSocket, clock: Clock) {
    super();
    this.#phone = phone;
    this.#clock = clock;
    phone.on('packet', (packet) => this.#channel && this.#relay?.send(packet, this.#channel));
    phone.on('gone', (fault) =>
      this.#end(fault ? { by: 'network', reason: fault } : { by: 'remote', reason: 'hung up' }),
    );
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Must come before the call is offered. */
  async bind(network: Network, ip: string): Promise<void> {
    this.#relay = await network.bind({ ip, port: 0 }, (packet, from) => {
      if (from.port === this.#channel?.port && from.ip === ip) this.#phone.send(packet);
    });
    if (this.#ended) this.#relay.close();
  }

  ring(): void {
    if (!this.#accepted && !this.#ended) this.#phone.tell({ type: 'ringing' });
  }

  startEarlyMedia(media: Address): void {
    if (this.#channel || !this.#relay || this.#ended) return;
    this.#channel = media;
    this.emit('stream', { ...FORMAT, remote: this.#relay.address });
  }

  /** As with SIP, the call is connected only after the turn that accepts it. */
  accept(media: Address): void {
    if (this.#accepted || this.#ended) return;
    this.#accepted = true;
    this.startEarlyMedia(media);
    this.#phone.tell({ type: 'answered' });
    this.#clock.after(0, () => this.#ended || this.emit('connected'));
  }

  reject(status: number): void {
    if (!this.#accepted) this.#end({ by: 'local', reason: `refused with ${status}`, status });
  }

  redirect(): void {
    if (!this.#accepted) this.#end({ by: 'local', reason: 'redirected', status: 302 });
  }

  hangup(): void {
    this.reject(480);
    this.#end(LOCAL_HANGUP);
  }

  fail(status: number, reason: string): void {
    this.#end({ by: 'network', reason, status });
  }

  async sendKey(): Promise<void> {}

  async hold(): Promise<boolean> {
    return false;
  }

  /** The phone can call nothing but this gateway. */
  async transfer(): Promise<number> {
    return NOT_IMPLEMENTED;
  }

  #end(ending: Ending): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#relay?.close();
    this.#phone.end(ending.reason, ending.status);
    this.emit('ended', ending);
  }
}
