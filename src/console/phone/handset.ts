import { Resampler } from '../../../wasm/pkg/core.js';
import { SAMPLE_RATE } from '../../media/types.js';
import { FRAME } from './line.js';

/** Takes 20 ms of the microphone, and gives 20 ms to play. */
export type Exchange = (spoken: Int16Array) => Int16Array;

/** The microphone and the speaker, at the telephone's rate. */
export class Handset {
  muted = false;
  // It runs at the device's own rate, since not every browser can resample a microphone.
  readonly #context = new AudioContext();
  #node?: AudioWorkletNode;
  #microphone?: MediaStream;
  #resamplers: Resampler[] = [];
  #closed = false;

  async open(exchange: Exchange): Promise<void> {
    const context = this.#context;
    await context.audioWorklet.addModule(new URL('worklet.js', import.meta.url));
    if (this.#closed) return;
    const [down, up] = [new Resampler(context.sampleRate, SAMPLE_RATE), new Resampler(SAMPLE_RATE, context.sampleRate)];
    const node = new AudioWorkletNode(context, 'handset', {
      channelCount: 1,
      channelCountMode: 'explicit',
      outputChannelCount: [1],
    });
    const spoken: number[] = [];
    node.port.onmessage = ({ data }: MessageEvent<Int16Array>) => {
      spoken.push(...down.push(this.muted ? data.fill(0) : data));
      while (spoken.length >= FRAME) node.port.postMessage(up.push(exchange(Int16Array.from(spoken.splice(0, FRAME)))));
    };
    node.connect(context.destination);
    this.#node = node;
    this.#resamplers = [down, up];
  }

  /** Rejects if there is none, or the user refuses it. Until it is there, silence is sent. */
  async useMicrophone(): Promise<void> {
    this.#microphone = await navigator.mediaDevices.getUserMedia({ audio: { echoCancellation: true } });
    if (this.#closed || !this.#node) this.#releaseMicrophone();
    else this.#context.createMediaStreamSource(this.#microphone).connect(this.#node);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#releaseMicrophone();
    if (this.#node) this.#node.port.onmessage = null;
    for (const resampler of this.#resamplers) resampler.free();
    void this.#context.close();
  }

  #releaseMicrophone(): void {
    for (const track of this.#microphone?.getTracks() ?? []) track.stop();
  }
}
