// Runs on the audio thread. It hands the page each 20 ms of the microphone, and plays what the page hands back.

declare const sampleRate: number;
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}

const FULL_SCALE = 32_768;
/** Frames in hand before playing starts, so that the page may be that late. */
const CUSHION = 3;
const MAX_WAITING = 25;
const QUIET = 64;

class Handset extends AudioWorkletProcessor {
  readonly #spoken = new Int16Array(Math.round(sampleRate / 50));
  readonly #waiting: Int16Array[] = [];
  #captured = 0;
  #playing?: Int16Array;
  #played = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<Int16Array>) => {
      // The delay that a stall of the page has left is given up in pauses.
      const spare = this.#waiting.length > 2 * CUSHION && data.every((sample) => Math.abs(sample) < QUIET);
      if (!spare && this.#waiting.length < MAX_WAITING) this.#waiting.push(data);
    };
  }

  process([input]: Float32Array[][], [output]: Float32Array[][]): boolean {
    const [microphone, speaker = new Float32Array()] = [input?.[0], output?.[0]];
    for (let at = 0; at < speaker.length; at++) {
      this.#capture(microphone?.[at] ?? 0);
      speaker[at] = this.#nextSample() / FULL_SCALE;
    }
    return true;
  }

  #capture(sample: number): void {
    this.#spoken[this.#captured++] = Math.max(-1, Math.min(sample, 1)) * (FULL_SCALE - 1);
    if (this.#captured < this.#spoken.length) return;
    this.port.postMessage(this.#spoken);
    this.#captured = 0;
  }

  #nextSample(): number {
    if (this.#playing ? this.#played === this.#playing.length : this.#waiting.length >= CUSHION) {
      this.#playing = this.#waiting.shift();
      this.#played = 0;
    }
    return this.#playing?.[this.#played++] ?? 0;
  }
}

registerProcessor('handset', Handset);
