import type { Channel } from '../../media/channel.js';
import { type MrcpChannel, MrcpError, type OpenOptions } from '../mrcp/channels.js';
import type { Seat } from './pool.js';
import type { Resource } from './settings.js';

export interface Supplies<Control> {
  readonly resource: Resource;
  readonly timeout: number;
  readonly createChannel: () => Channel;
  readonly open: (uri: string, options: OpenOptions) => Promise<Control>;
}

/** A channel on a server, with the media channel that carries its audio. It counts against the server's capacity. */
export class Engine<Control extends MrcpChannel> {
  readonly seat: Seat;
  readonly media: Channel;
  readonly #supplies: Supplies<Control>;
  readonly #gone = new AbortController();
  #control?: Control;

  constructor(seat: Seat, supplies: Supplies<Control>) {
    this.seat = seat;
    this.media = supplies.createChannel();
    this.#supplies = supplies;
    seat.server.engines[supplies.resource]++;
  }

  /** Aborts, with the cause, when it is lost or closed. */
  get gone(): AbortSignal {
    return this.#gone.signal;
  }

  /** Nothing until it is set up. */
  get control(): Control | undefined {
    return this.#control;
  }

  /** A fault of `request` is our own, such as having no RTP port. */
  async setUp(signal: AbortSignal): Promise<Control> {
    const { open, timeout } = this.#supplies;
    const { server, member } = this.seat;
    const control = await open(server.uri, { media: this.media, signal, timeout });
    const giveUp = (): void => control.close();
    signal.addEventListener('abort', giveUp);
    try {
      signal.throwIfAborted();
      this.media.connect(control.stream);
      if (member.parameters || member.vendorParameters) await control.setParameters(member);
      signal.throwIfAborted();
    } catch (error) {
      giveUp();
      // The application has had no say so far, so it cannot be to blame.
      throw error instanceof MrcpError && error.fault === 'request' ? new MrcpError('refused', error.message) : error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
    void control.lost.then((error) => this.close(error));
    this.#control = control;
    return control;
  }

  close(cause?: MrcpError): void {
    if (this.gone.aborted) return;
    this.#gone.abort(cause);
    this.seat.server.engines[this.#supplies.resource]--;
    this.#control?.close();
    this.media.close();
  }
}
