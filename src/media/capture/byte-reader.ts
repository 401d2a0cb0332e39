import { readSync } from 'node:fs';

const CHUNK = 1024 * 1024;
/** Far above any real packet or block. */
const MAX_RECORD = 16 * 1024 * 1024;

/** A capture that cannot be read. The message names the cause. */
export class CaptureError extends Error {}

/** Reads a file of any size from front to back, in bounded memory. */
export class ByteReader {
  readonly #file: number;
  #buffer = Buffer.alloc(0);
  #offset = 0;

  constructor(file: number) {
    this.#file = file;
  }

  get atEnd(): boolean {
    return this.peek(1).length === 0;
  }

  /** Up to `count` bytes, which stay unread. */
  peek(count: number): Buffer {
    const parts = [this.#buffer];
    for (let held = this.#buffer.length; held < count; ) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      const length = readSync(this.#file, chunk);
      if (length === 0) break;
      parts.push(chunk.subarray(0, length));
      held += length;
    }
    if (parts.length > 1) this.#buffer = Buffer.concat(parts);
    return this.#buffer.subarray(0, count);
  }

  take(count: number): Buffer {
    if (count > MAX_RECORD) throw this.damaged();
    const bytes = this.peek(count);
    if (bytes.length < count) throw new CaptureError(`the capture is truncated at byte ${this.#offset + bytes.length}`);
    this.#buffer = this.#buffer.subarray(count);
    this.#offset += count;
    return bytes;
  }

  damaged(): CaptureError {
    return new CaptureError(`the capture is damaged near byte ${this.#offset}`);
  }
}
