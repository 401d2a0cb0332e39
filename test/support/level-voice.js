import { fromG711, toG711 } from './audio.js';

export const UTTERANCE = 400;

/** A voice that gives each text a steady level of its own, so that the RTP shows what was heard. */
export class LevelVoice {
  #texts = new Map();
  delay = 0;

  constructor(clock) {
    this.clock = clock;
  }

  samplesFor(text) {
    const known = [...this.#texts].find(([, other]) => other === text)?.[0];
    const level = known ?? fromG711(toG711([1000]).map((code) => code - this.#texts.size))[0];
    this.#texts.set(level, text);
    return new Int16Array(UTTERANCE * 8).fill(level);
  }

  async speak(text) {
    if (this.delay) await new Promise((resolve) => this.clock.after(this.delay, resolve));
    if (text.includes('unspeakable')) throw new Error('the voice failed');
    return this.samplesFor(text);
  }

  async close() {}

  /** Each text in the audio. One that was interrupted ends in a dash. */
  transcribe(samples) {
    const texts = [];
    for (let start = 0, end = 0; start < samples.length; start = end) {
      const level = samples[start];
      while (samples[end] === level && end - start < UTTERANCE * 8) end++;
      if (end - start > 4 && this.#texts.has(level))
        texts.push(this.#texts.get(level) + (end - start < UTTERANCE * 8 ? '—' : ''));
    }
    return texts;
  }
}
