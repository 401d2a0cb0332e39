import { closeSync, fstatSync, ftruncateSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { HEADER_BYTES, wavHeader } from '../../media/audio/wav.js';
import type { CallAudio } from '../../media/types.js';
import { markerPath, openPrivate, recordingPath } from './layout.js';

const PAIR_BYTES = 4;
/** WAV counts bytes in 32 bits, which last 37 hours. */
const MAX_DATA = 2 ** 32 - 2 * HEADER_BYTES;

/** A two-channel WAV file that can be played at any moment, as its header follows each chunk. */
export class RecordingFile {
  readonly #path: string;
  readonly #marker: string;
  #file?: number;

  constructor(folder: string, day: string, id: string) {
    this.#path = join(folder, recordingPath(day, id));
    this.#marker = join(folder, markerPath(day, id));
  }

  /** Finishes one that was being written when its gateway died. */
  static repair(folder: string, day: string, id: string): void {
    const recording = new RecordingFile(folder, day, id);
    if (statSync(recording.#path, { throwIfNoEntry: false })) recording.#file = openSync(recording.#path, 'r+');
    recording.close();
  }

  /** A chunk that is missing, because this threw or was never called for it, is silence. */
  write({ position, pairs }: CallAudio): void {
    const start = position * PAIR_BYTES;
    if (start + pairs.byteLength > MAX_DATA) throw new Error('a WAV file cannot be longer');
    const file = this.#file ?? this.#create();
    writeAll(file, new Uint8Array(pairs.buffer), HEADER_BYTES + start);
    writeAll(file, wavHeader(start + pairs.byteLength, 2), 0);
  }

  close(): void {
    if (this.#file !== undefined) {
      try {
        this.#fitHeader(this.#file);
      } finally {
        closeSync(this.#file);
      }
    }
    rmSync(this.#marker, { force: true });
  }

  #create(): number {
    closeSync(openPrivate(this.#marker, 'w'));
    this.#file = openPrivate(this.#path, 'w');
    writeAll(this.#file, wavHeader(0, 2), 0);
    return this.#file;
  }

  #fitHeader(file: number): void {
    const bytes = Math.floor((fstatSync(file).size - HEADER_BYTES) / PAIR_BYTES) * PAIR_BYTES;
    if (bytes > 0) {
      ftruncateSync(file, HEADER_BYTES + bytes);
      writeAll(file, wavHeader(bytes, 2), 0);
    } else {
      rmSync(this.#path, { force: true });
    }
  }
}

function writeAll(file: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done, bytes.length - done, position + done);
}
