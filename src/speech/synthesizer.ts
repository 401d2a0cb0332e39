/** Turns text into 8 kHz audio. */
export interface Synthesizer {
  speak(text: string): Promise<Int16Array>;
}
