import type { Channel } from '../media/channel.js';

const RING = { kind: 'tone', hertz: [440, 480], dbm0: -19, milliseconds: 2000 } as const;
const PAUSE = { kind: 'silence', milliseconds: 4000 } as const;

/** The North American ringing tone, on one channel. */
export class Ringback {
  readonly #channel: Channel;
  #sounding = false;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  sound(wanted: boolean): void {
    if (wanted === this.#sounding) return;
    this.#sounding = wanted;
    if (wanted) this.#ring();
    else this.#channel.stop();
  }

  #ring(): void {
    this.#channel.play(RING);
    this.#channel.play(PAUSE, { onFinished: () => this.#ring() });
  }
}
