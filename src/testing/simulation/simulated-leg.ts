import { EventEmitter } from 'node:events';
import type { IncomingLeg, Leg } from '../../call/leg.js';
import type { Clock } from '../../runtime/clock.js';
import type { Address } from '../../runtime/network.js';
import type { Ending, SessionEvents } from '../../sip/session/session.js';

/** Nobody listens to a simulated call's audio. The address exists only in memory. */
const NOWHERE = { ip: '127.0.0.1', port: 9 };
export const STREAM = { codec: 'PCMU', payloadType: 0, eventType: 101, sending: true } as const;

export interface LegOptions {
  readonly clock: Clock;
  /** Tells what became of the call, in words. */
  readonly note: (words: string) => void;
  /** Gives the SIP status that a transfer to this destination ends in. */
  readonly refer: (destination: string) => Promise<number>;
}

/** The signalling of a call that an application has placed, with no wire under it. */
export class SimulatedLeg extends EventEmitter<SessionEvents> implements Leg {
  readonly wantsInfoKeys = false;
  answered = false;
  ending?: Ending;
  protected readonly options: LegOptions;

  constructor(options: LegOptions) {
    super();
    this.options = options;
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  /** Starts the gateway's media, or moves it. */
  streamTo(remote: Address = NOWHERE): void {
    this.emit('stream', { ...STREAM, remote });
  }

  answer(): void {
    if (this.answered || this.ended) return;
    this.answered = true;
    this.options.note('answered');
    this.streamTo();
    this.emit('connected');
  }

  end(ending: Ending): void {
    if (this.ended) return;
    this.ending = ending;
    this.options.note(ending.reason);
    this.emit('ended', ending);
  }

  hangup(): void {
    this.end({ by: 'local', reason: 'the application hung up' });
  }

  fail(status: number, reason: string): void {
    this.end({ by: 'network', reason, status });
  }

  async sendKey(): Promise<void> {}

  async hold(holding: boolean): Promise<boolean> {
    this.options.note(holding ? 'put on hold' : 'taken off hold');
    return true;
  }

  /** Taking over another call always succeeds, since that one has been answered. */
  async transfer(to: string | Leg): Promise<number> {
    const status = typeof to === 'string' ? await this.options.refer(to) : 200;
    this.options.note(status < 300 ? 'transferred' : `the transfer failed with ${status}`);
    return status;
  }
}

/** That of a call to an application. */
export class SimulatedIncomingLeg extends SimulatedLeg implements IncomingLeg {
  #accepted = false;

  ring(): void {}

  startEarlyMedia(): void {
    this.streamTo();
  }

  /** As on the wire, the call is connected only after the turn that accepts it. */
  accept(): void {
    this.#accepted = true;
    this.options.clock.after(0, () => this.answer());
  }

  reject(status: number): void {
    if (!this.#accepted) this.end({ by: 'local', reason: `refused with ${status}`, status });
  }

  redirect(destination: string): void {
    void this.options.refer(destination);
    this.end({ by: 'local', reason: 'redirected', status: 302 });
  }

  override hangup(): void {
    this.reject(480);
    super.hangup();
  }
}
