import { closeSync, openSync, writeSync } from 'node:fs';
import { wavHeader } from './wav.js';

/** Writes 8 kHz audio as it comes. The file opens even if it is never closed. */
export class WavWriter {
  readonly #file: number;
  #bytes = 0;

  constructor(path: string) {
    this.#file = openSync(path, 'w');
    writeSync(this.#file, wavHeader());
  }

  write(samples: Int16Array): void {
    this.#bytes += writeSync(this.#file, samples);
  }

  close(): void {
    const header = wavHeader(this.#bytes);
    writeSync(this.#file, header, 0, header.length, 0);
    closeSync(this.#file);
  }
}
